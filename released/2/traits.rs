//! The public names of release 2's `minwise-files` and `minwise::compat`, the rarer ones of its
//! collections and sets, and the traits of its new types, automatic ones too. It only has to compile.

#![allow(dead_code)]

use std::convert::identity;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io::{self, Write};
use std::ops::{AddAssign, Deref, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use minwise::compat::Theta;
use minwise::compat::datasketch::{Permutations, Scheme};
use minwise::*;
use minwise_files::{self as files, arrow, corpus, foreign};
use serde::{Serialize, de::DeserializeOwned};

macro_rules! each {
    ($($type:ty),+: $($bound:tt)+) => {
        const _: () = {
            const fn has<T: $($bound)+>() {}
            $(has::<$type>();)+
        };
    };
}

trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Auto for T {}

each!(files::Chunk, files::Replay: Send + Sync + Unpin);
each!(files::Chunks, files::Input, files::Opened: Send + Unpin);
each!(files::Collector<'static>, files::Output, files::RecordWriter: Auto);
each!(files::Encoding, files::ErrorKind, files::Newline, files::ValueKind, arrow::Holds,
    arrow::Kind, arrow::Value<'static>, corpus::Budget, foreign::Format:
    Auto + Copy + Debug + Eq);
each!(files::Error: Send + Sync + Unpin + Debug + Display + std::error::Error);
each!(files::Format, corpus::Place<'static>: Auto + Copy + Debug + Eq + Display);
each!(files::Reading, corpus::Job: Send + Sync + Unpin + Clone + Default);
each!(files::Record<'static>: Send + Sync + Unpin + RefUnwindSafe);
each!(files::Source, Permutations, Catalog, CollectionBuilder: Auto + Clone + Debug);
each!(files::Tally, corpus::Summary, Keyer: Auto + Copy + Debug + Eq + Default);
each!(files::Value, foreign::Entry, Theta: Auto + Clone + Debug + Eq);
each!(arrow::Column, arrow::KeyReader: Auto + Clone);
each!(arrow::Error: Auto + Clone + Debug + Eq + Display + std::error::Error);
each!(corpus::Outcome: Send + Sync + Unpin + Debug);
each!(corpus::Pair<'static>, corpus::Verdict, Hit: Auto + Copy + Debug + PartialEq);
each!(foreign::Choice: Auto + Clone + Debug + Default);
each!(Scheme: Auto + Copy + Debug + Eq + Hash + Display);
each!(AnySketch, Collection, MinCount, Scaled:
    Auto + Clone + Debug + Eq + Serialize + DeserializeOwned);
each!(Estimator: Auto + Copy + Debug + Eq + Hash + Default + Display);
each!(Pair<'static>, Strings<'static>: Auto + Copy + Debug);
each!(Pairs<'static>, Search<'static>: Auto + Debug);
each!(Scaled, MinCount, Theta: Extend<u64> + Extend<String> + Extend<&'static [u8]>);
each!(Estimator, Scheme: FromStr<Err = Error>);
each!(files::Encoding, files::Format, files::Newline, corpus::Budget: FromStr<Err = files::Error>);
each!(files::Error, arrow::Error: From<Error>);
each!(io::Error: From<files::Error>);
each!(files::Chunks: Iterator<Item = files::Result<files::Chunk>>);
each!(files::Output: Write);
each!(files::Tally: AddAssign);
each!(Theta: Deref<Target = Scaled> + TryFrom<Scaled, Error = Error>);
each!(Scaled, AnySketch: From<Theta>);
each!(CollectionBuilder: From<Collection>);
each!((), Silent, Watching: files::Observer);

/// Stands for an argument of whatever type is needed.
fn any<T>() -> T {
    unreachable!("this file is compiled and never run")
}

/// Requires that each expression has the type after its arrow.
macro_rules! typed {
    ($($value:expr => $type:ty;)+) => { $(let _: $type = $value;)+ };
}

struct Silent;
impl files::Observer for Silent {}

struct Watching;
impl files::Observer for Watching {
    fn warning(&self, _: &str) {}
    fn stage(&self, _: &str, _: Option<u64>) {}
    fn advance(&self, _: u64) {}
    fn is_cancelled(&self) -> bool {
        false
    }
}

fn errors(error: files::Error) {
    use files::ErrorKind::*;
    use files::{Error, ErrorKind};
    typed! {
        [Usage, Io, Unreadable, BadRecord, Damaged, Limit, Changed, Sketch, Cancelled] => [ErrorKind; 9];
        Error::new(Usage, "cause") => Error;
        Error::io("place", any::<io::Error>()) => Error;
        error.kind() => ErrorKind;
        error.io_error() => Option<&io::Error>;
        error.cause() => String;
        error.at("place") => Error;
        any::<files::Result<u8>>() => std::result::Result<u8, Error>;
        any::<files::Result<u8, ()>>() => std::result::Result<u8, ()>;
    }
}

fn options(reading: files::Reading) {
    use files::Format::*;
    use files::{Encoding, Format, Newline, Observer, Reading, Result};
    typed! {
        [Lines, Jsonl, Json, Csv, Tsv, Fasta, Fastq, Parquet, Arrow] => [Format; 9];
        [Newline::Lf, Newline::Any] => [Newline; 2];
        reading.observer() => &dyn Observer;
        reading.check_cancelled() => Result<()>;
        reading.skipped() => u64;
        reading.skip(any::<files::Error>()) => Result<()>;
        reading.warn("text") => ();
        reading.clone().observed_by(any::<Arc<dyn Observer>>()) => Reading;
        reading.format => Option<Format>;
        [reading.fields, reading.columns] => [Vec<String>; 2];
        reading.label => Option<String>;
        reading.delimiter => Option<u8>;
        [reading.no_header, reading.no_quotes, reading.quotes, reading.skip_bad, reading.int32] => [bool; 5];
        reading.encoding => Option<Encoding>;
        reading.newline => Option<Newline>;
        reading.temp_dir => Option<PathBuf>;
        reading.keyer => Keyer;
    }
}

fn sources(source: files::Source, reading: &files::Reading, items: Option<Items>) {
    use files::{Input, Opened, Replay, Result, Source};
    typed! {
        Source::of_each(any::<&[PathBuf]>(), reading) => Result<Vec<Vec<Source>>>;
        [source.path(), source.relative()] => [&Path; 2];
        source.name() => String;
        source.in_folder() => bool;
        source.size() => Option<u64>;
        source.open(reading, items) => Result<Opened>;
        source.open_twice(reading, items, any::<&Path>()) => Result<(Opened, Replay)>;
        Opened::from_reader("name", io::empty(), reading, items) => Result<Opened>;
        any::<&Replay>().copy_to(any::<&mut dyn Write>(), "name") => Result<()>;
    }
    // A program may match this without a wildcard.
    match any() {
        Opened::Stored(bytes) | Opened::Foreign(bytes) => drop::<Vec<u8>>(bytes),
        Opened::Raw(input) => drop::<Box<Input>>(input),
    }
}

fn inputs(input: &files::Input, items: Items, sketch: &mut AnySketch) {
    use files::{Chunk, Chunks, Collector, Format, Input, Reading, Record, Result, Tally};
    typed! {
        input.name() => &str;
        input.format() => Format;
        input.own_items() => Option<Items>;
        [input.is_readable(), input.is_void()] => [bool; 2];
        any::<Input>().records(items) => Result<Chunks>;
        any::<Input>().record_pieces(items) => Result<Chunks>;
        any::<Input>().for_each_keys(items, |_: &[u64]| ()) => Result<Tally>;
        any::<Input>().fold(items, &mut 0, || 0, |_: &mut u8, _: &[u64]| ()) => Result<(Vec<u8>, Tally)>;
        any::<Input>().with_keyer(any::<Keyer>()) => Input;
        any::<Input>().sketch_into(sketch) => Result<Tally>;
        files::sketch_path("path", any::<&Reading>(), sketch) => Result<Tally>;
        any::<Tally>().keys() => u64;
        [any::<Tally>().has_content(), any::<Tally>().lacks_evidence()] => [bool; 2];
        any::<&Chunk>().index() => u64;
        any::<&Chunk>().bytes() => usize;
        any::<&Chunk>().for_each_record(|_: &mut Record<'_>| Ok(())) => Result<()>;
        any::<&Record>().line() => u64;
        any::<&Record<'static>>().text() => &'static [u8];
        any::<&Record<'static>>().label() => Option<&'static [u8]>;
        [any::<&Record>().is_blank(), any::<&Record>().continues()] => [bool; 2];
        any::<&mut Record>().push_keys(any::<&mut Vec<u64>>()) => ();
        files::collect_records(any::<Input>(), sketch) => Result<(Collection, Vec<usize>)>;
        Collector::new(sketch) => Collector<'_>;
        any::<&Collector>().read(any::<Input>()) => Result<()>;
        any::<Collector>().finish() => Result<Collection>;
    }
}

fn outputs(writer: &mut files::RecordWriter, replay: &files::Replay, items: Items) {
    use files::{Input, Output, RecordWriter, Result, Value, ValueKind};
    let columns = [("a", ValueKind::Int), ("b", ValueKind::Bool), ("c", ValueKind::Text)];
    typed! {
        [Value::Null, Value::Int(0u64), Value::Bool(true), Value::Text(String::new())] => [Value; 4];
        files::guard_process() => ();
        Output::create("path") => Result<Output>;
        Output::check("path") => Result<()>;
        any::<Output>().commit() => Result<()>;
        [RecordWriter::create("path"), RecordWriter::mirror("path")] => [Result<RecordWriter>; 2];
        writer.admit(any::<&Input>()) => Result<()>;
        writer.keep(replay, items, || Ok(true)) => Result<()>;
        writer.annotate(replay, items, &columns, |_: &mut Vec<Value>| Ok(())) => Result<()>;
        any::<RecordWriter>().seal() => Result<Output>;
        any::<RecordWriter>().finish() => Result<()>;
    }
}

fn columns(column: &arrow::Column, reader: &mut arrow::KeyReader, field: &arrow_schema::Field) {
    use arrow::{Column, Error, Holds, KeyReader, Kind, Value};
    type Result<T> = std::result::Result<T, Error>;
    let rows = || 0..1usize;
    let sink: &mut dyn FnMut(&[u64]) = &mut |_| ();
    typed! {
        [Error::Type(String::new()), Error::Malformed, Error::Sketch(any::<minwise::Error>())] => [Error; 3];
        arrow::holds(field) => Result<Holds>;
        [any::<Holds>().kind, Kind::Nulls, Kind::Integers, Kind::Strings] => [Kind; 4];
        any::<Holds>().lists => bool;
        Column::new(field, any::<&arrow_data::ArrayData>()) => Result<Column>;
        any::<Column>().with_dictionary(any::<Column>()) => Result<Column>;
        column.len() => usize;
        [column.is_empty(), column.has_lists()] => [bool; 2];
        column.value(0usize) => Result<Value<'_>>;
        column.list(0usize) => Result<(&Column, Range<usize>)>;
        column.dictionary_indices() => Option<Column>;
        column.nulls_among(rows()).next() => Option<usize>;
        column.words(rows(), any::<&mut Vec<u64>>()) => Option<&[u64]>;
        column.push_packed(rows(), any::<&mut Vec<[u64; 2]>>()) => ();
        KeyReader::new(any::<Items>(), any::<Keyer>()) => minwise::Result<KeyReader>;
        any::<KeyReader>().for_sets() => KeyReader;
        &mut reader.keys => &mut Vec<u64>;
        reader.items() => Items;
        reader.has_documents() => bool;
        reader.push(Value::Null) => Result<()>;
        reader.push_strings(any::<&[&[u8]]>()) => Result<()>;
        reader.push_range(column, rows()) => Result<()>;
        reader.push_rows(column, rows(), any::<&mut Vec<usize>>()) => Result<()>;
        reader.stream(column, rows(), sink) => Result<()>;
        reader.stream_value(Value::Null, sink) => Result<()>;
        reader.finish(sink) => Result<()>;
    }
    // A program may match this without a wildcard.
    match any() {
        Value::Null => (),
        Value::Int(integer) => _ = identity::<i128>(integer),
        Value::Bytes(bytes) => _ = identity::<&[u8]>(bytes),
    }
}

fn deduplication(job: corpus::Job, outcome: &corpus::Outcome, pair: corpus::Pair<'_>) {
    use corpus::{Budget, Outcome, Pair, Place, Summary, Verdict};
    use files::{Reading, Result};
    let (summary, verdict): (Summary, Verdict) = any();
    typed! {
        Budget::of_machine() => Budget;
        any::<Budget>().bytes() => u64;
        job.saved_hash() => Result<Option<HashFunction>>;
        job.run() => Result<Outcome>;
        job.for_each_pair(|_: Pair<'_>| Ok(())) => io::Result<()>;
        [job.inputs, job.against] => [Vec<PathBuf>; 2];
        job.reading => Reading;
        [job.whole_files, job.against_only, job.annotate] => [bool; 3];
        job.items => Option<Items>;
        [job.k, job.threads] => [Option<usize>; 2];
        job.threshold => Option<f64>;
        job.hash => Option<HashFunction>;
        [job.output, job.output_dir, job.save_index, job.temp_dir] => [Option<PathBuf>; 4];
        job.memory => Option<Budget>;
        outcome.summary() => Summary;
        outcome.verdicts().next() => Option<Result<Verdict>>;
        outcome.verdict(0u64) => Result<Verdict>;
        outcome.duplicates().map(|mut it| it.next()) => Result<Option<Result<Verdict>>>;
        outcome.place(0u64) => Result<Place<'_>>;
        [summary.records, summary.kept, summary.chained, summary.matched] => [u64; 4];
        [summary.empty, summary.reference_records] => [u64; 2];
        [verdict.index, verdict.cluster, verdict.cluster_size] => [u64; 3];
        [summary.is_exhaustive, verdict.keep, verdict.chained] => [bool; 3];
        [verdict.jaccard, pair.jaccard] => [Estimate; 2];
        [verdict.reference, any::<Place>().line] => [Option<u64>; 2];
        any::<Place>().file => &str;
        pair.records => [u64; 2];
        pair.places => [Place<'_>; 2];
    }
}

fn other_tools_files(mut entry: foreign::Entry, choice: foreign::Choice) {
    use files::Result;
    use foreign::Format::*;
    use foreign::{Entry, Format};
    typed! {
        [foreign::MEMORY_FACTOR, foreign::UNPACK_FACTOR] => [usize; 2];
        [Theta3, Theta4, Msh, Sig, SigGz, SigZip] => [Format; 6];
        Format::for_path(any::<&Path>(), any::<&AnySketch>()) => Option<Format>;
        foreign::read(any::<&[u8]>(), &choice) => Result<Vec<Entry>>;
        foreign::write(Msh, any::<&[Entry]>()) => Result<Vec<u8>>;
        Entry::new("name", any::<BottomK>()) => Entry;
        Entry::counted("name", any::<AnySketch>()) => Result<Entry>;
        any::<Entry>().cut_to(any::<AnySketch>()) => Entry;
        entry.merge(any::<&Entry>()) => Result<()>;
        entry.label() => &str;
        entry.sketch => AnySketch;
        [entry.name, entry.comment, entry.filename] => [String; 3];
        entry.length => u64;
        entry.abundances => Option<Vec<u64>>;
        choice.items => Option<Items>;
        choice.scaled => Option<bool>;
        choice.seed => Option<u64>;
        choice.k => Option<usize>;
    }
}

fn other_tools_functions(theta: &mut Theta, other: &Scaled, permutations: &Permutations) {
    typed! {
        [compat::theta(0u64), compat::mash(0u32, 0u8), compat::sourmash(0u64)] => [HashFunction; 3];
        any::<Keyer>().with_int32() => Keyer;
        Theta::DEFAULT_K => usize;
        Theta::DEFAULT_SEED => u64;
        [Theta::new(0usize), Theta::with_seed(0usize, 0u64)] => [Result<Theta>; 2];
        theta.insert("item") => ();
        theta.insert_slice(any::<&[u64]>()) => ();
        theta.insert_longs(any::<&[i64]>()) => ();
        theta.insert_int32s(any::<&[i32]>()) => ();
        theta.insert_strings(any::<Strings>()) => Result<()>;
        theta.merge(other) => Result<()>;
        [theta.intersect(other), theta.subtract(other)] => [Result<Theta>; 2];
        [Scheme::Legacy, Scheme::Affine32, Scheme::Affine64] => [Scheme; 3];
        Scheme::Legacy.empty_value() => u64;
        Permutations::new(Scheme::Legacy, any::<&[u64]>(), any::<&[u64]>()) => Result<Permutations>;
        permutations.update(any::<&mut [u64]>(), any::<Strings>()) => Result<()>;
        permutations.update_hashed(any::<&mut [u64]>(), any::<&[u64]>()) => Result<()>;
    }
}

fn many_sets(sets: &mut Collection, builder: &mut CollectionBuilder, catalog: &Catalog) {
    let (sketch, bytes, full): (&AnySketch, &[u8], _) = (any(), any(), Estimator::Full);
    let (pairs, pair, search, hit): (Pairs, Pair, Search, Hit) = any();
    typed! {
        [Collection::MAX_LEN, Collection::MAX_NAME_LEN, Pairs::MAX_HASHES] => [usize; 3];
        [sets.template(), builder.template(), catalog.template()] => [&AnySketch; 3];
        [sets.is_empty(), catalog.is_empty(), pairs.is_empty()] => [bool; 3];
        sets.position("name") => Option<usize>;
        sets.hashes(0usize) => Option<&[u64]>;
        sets.write_to(io::sink()) => io::Result<()>;
        [sets.cut_to(0usize), any::<Collection>().into_plain()] => [Result<Collection>; 2];
        builder.insert_rows(any::<&[u32]>(), any::<&[u64]>()) => Result<()>;
        builder.insert_slice(0u32, any::<&[u64]>()) => Result<()>;
        Catalog::stored_len(bytes) => Result<u64>;
        catalog.blocks(0usize) => Vec<Range<usize>>;
        catalog.span(0..1usize) => Range<u64>;
        catalog.load(0..1usize, bytes) => Result<Collection>;
        [Pairs::new([sketch], full), Pairs::par_new([sketch], full)] => [Result<Pairs<'_>>; 2];
        [Pairs::of_collection(sets, full), Pairs::par_of_collection(sets, full)] => [Result<Pairs<'_>>; 2];
        pairs.iter().next() => Option<Pair<'_>>;
        pair.similarity() => Option<f64>;
        [search.in_sketches([sketch]), search.in_collection(sets)] => [Result<Vec<Hit>>; 2];
        search.in_stored(catalog, 0..1usize, bytes) => Result<Vec<Hit>>;
        search.rank(any::<&mut Vec<Hit>>()) => ();
        [pair.comparison(), hit.comparison()] => [Option<Comparison>; 2];
    }
}

fn limits(scaled: &Scaled, counted: &MinCount) {
    typed! {
        [Scaled::MAX_LEN, MinCount::MAX_ROOM, scaled.max_len(), counted.room()] => [usize; 4];
        Scaled::from_hashes(0u64, any::<&PolyHash>(), any::<&[u64]>()) => Result<Scaled>;
        any::<Scaled>().with_hashes(0u64, any::<&[u64]>()) => Result<Scaled>;
        any::<Scaled>().with_max_len(0usize) => Result<Scaled>;
        any::<MinCount>().with_room(0usize) => Result<MinCount>;
        counted.room_needed() => Option<usize>;
        counted.scale() => Option<f64>;
    }
}
