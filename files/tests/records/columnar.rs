//! Parquet and Arrow IPC, in and out.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use arrow_array::builder::{ListBuilder, StringBuilder};
use arrow_array::cast::AsArray;
use arrow_array::types::{Int32Type, Int64Type};
use arrow_array::{
    ArrayRef, BooleanArray, Decimal128Array, DictionaryArray, Float64Array, Int32Array, ListArray,
    RecordBatch, StringArray, StringViewArray, StructArray,
};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_ipc::CompressionType;
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_ipc::writer::{FileWriter, IpcWriteOptions, StreamWriter};
use arrow_schema::{DataType, Field};
use arrow_select::concat::concat_batches;
use arrow_select::filter::filter_record_batch;
use minwise::{Items, Key};
use minwise_files::{Reading, RecordWriter};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::basic::Compression;
use parquet::data_type::{ByteArrayType, Int96, Int96Type};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::reader::{FileReader as _, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::common::{Folder, annotate, columns, dedup, failure, keys, open, records, texts};

const ROWS: usize = 9000;
const KINDS: [&str; 3] = ["parquet", "arrow", "arrows"];

/// The first third has no repeats, the second nothing else, and the last some.
fn text(row: usize) -> Option<String> {
    let number =
        if row / 3000 == 1 || row > 6000 && row.is_multiple_of(7) { row % 3000 } else { row };
    (number != 5).then(|| format!("text {number}"))
}

fn table() -> RecordBatch {
    let all = || 0..ROWS;
    let strings = |each: fn(usize) -> Option<String>| -> ArrayRef {
        Arc::new(StringArray::from_iter(all().map(each)))
    };
    let mut tokens = ListBuilder::new(StringBuilder::new());
    all().for_each(|row| {
        tokens.append_option((row % 5 > 0).then(|| (0..row % 4).map(|n| Some(format!("t{n}")))))
    });
    let fields = vec![
        Field::new("score", DataType::Float64, false),
        Field::new("url", DataType::Utf8, true),
    ];
    let members = vec![
        Arc::new(Float64Array::from_iter_values(all().map(|it| it as f64))),
        strings(|row| Some(format!("u{row}"))),
    ];
    let meta = Arc::new(StructArray::new(
        fields.into(),
        members,
        Some(NullBuffer::from_iter(all().map(|row| row % 2 == 0))),
    ));
    let item = Arc::new(Field::new("item", DataType::Struct(meta.fields().clone()), true));
    let turns = ListArray::new(
        item,
        OffsetBuffer::from_lengths(all().map(|row| row % 3)),
        meta.clone(),
        None,
    );
    let columns: [(&str, ArrayRef); 8] = [
        (
            "price",
            Arc::new(
                Decimal128Array::from_iter_values(all().map(|it| it as i128))
                    .with_precision_and_scale(30, 2)
                    .unwrap(),
            ),
        ),
        ("meta", meta),
        ("turns", Arc::new(turns)),
        ("tokens", Arc::new(tokens.finish())),
        (
            "id",
            Arc::new(Int32Array::from_iter(all().map(|row| (row > 0).then_some(-(row as i32))))),
        ),
        ("text", strings(text)),
        ("view", Arc::new(StringViewArray::from_iter(all().map(text)))),
        (
            "lang",
            Arc::new(DictionaryArray::<Int32Type>::from_iter(
                all().map(|row| ["7", "fr"][row % 2]),
            )),
        ),
    ];
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let metadata = std::collections::HashMap::from([("origin".to_owned(), "a test".to_owned())]);
    let schema = Arc::new((*batch.schema()).clone().with_metadata(metadata));
    batch.with_schema(schema).unwrap()
}

fn stored(batch: &RecordBatch, kind: &str) -> Vec<u8> {
    let schema = batch.schema();
    let parts = (0..batch.num_rows())
        .step_by(3000)
        .map(|at| batch.slice(at, 3000.min(batch.num_rows() - at)));
    let options =
        IpcWriteOptions::default().try_with_compression(Some(CompressionType::ZSTD)).unwrap();
    macro_rules! written {
        ($writer:expr) => {{
            let mut writer = $writer.unwrap();
            parts.for_each(|part| writer.write(&part).unwrap());
            writer.into_inner().unwrap()
        }};
    }
    match kind {
        "parquet" => {
            let properties = WriterProperties::builder()
                .set_max_row_group_row_count(Some(3000))
                .set_compression(Compression::SNAPPY);
            written!(ArrowWriter::try_new(Vec::new(), schema, Some(properties.build())))
        }
        "arrow" => written!(FileWriter::try_new_with_options(Vec::new(), &schema, options)),
        _ => written!(StreamWriter::try_new_with_options(Vec::new(), &schema, options)),
    }
}

fn loaded(path: &Path, kind: &str) -> RecordBatch {
    let file = File::open(path).unwrap();
    let (schema, batches): (_, Result<Vec<_>, _>) = match kind {
        "parquet" => {
            let builder = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
            (builder.schema().clone(), builder.build().unwrap().collect())
        }
        "arrow" => FileReader::try_new(file, None).map(|it| (it.schema(), it.collect())).unwrap(),
        _ => StreamReader::try_new(file, None).map(|it| (it.schema(), it.collect())).unwrap(),
    };
    concat_batches(&schema, &batches.unwrap()).unwrap()
}

#[test]
fn each_type_of_column_gives_its_keys_as_a_set_and_by_row() {
    let (folder, all) = (Folder::new(), || 0..ROWS);
    let urls = Vec::from_iter(all().step_by(2).map(|row| format!("u{row}").key()));
    let texts = Vec::from_iter(all().filter_map(text).map(|it| it.key()));
    let tokens =
        all().filter(|row| row % 5 > 0).flat_map(|row| (0..row % 4).map(|n| format!("t{n}").key()));
    let cases = [
        ("text", Items::Lines, texts.clone()),
        ("VIEW", Items::Words(2), texts.clone()),
        ("6", Items::Keys, texts),
        ("id", Items::Ints, Vec::from_iter((1..ROWS as i64).map(|it| (-it).key()))),
        ("id", Items::Lines, Vec::from_iter((1..ROWS).map(|it| format!("-{it}").key()))),
        ("lang", Items::Lines, Vec::from_iter(all().map(|row| ["7", "fr"][row % 2].key()))),
        ("meta.url", Items::Lines, urls.clone()),
        ("turns.url", Items::Lines, urls),
        ("tokens", Items::Lines, tokens.collect()),
    ];
    for kind in KINDS {
        let path = folder.write("in", stored(&table(), kind));
        for (name, items, expected) in &cases {
            assert!(keys(&path, &columns(&[name]), *items).unwrap() == *expected, "{kind}: {name}");
            let rows = records(&path, &columns(&[name]), *items).unwrap();
            assert!(rows.iter().map(|it| it.line).eq(1..=ROWS as u64));
            assert!(rows.iter().flat_map(|it| &it.keys).eq(expected), "{kind}: {name}");
        }
        let mut reading = columns(&["text", "id"]);
        reading.label = Some("meta.url".into());
        let third = &records(&path, &reading, Items::Lines).unwrap()[2];
        assert_eq!((&third.text[..], third.label.as_deref()), ("text 2\x1F-2", Some("u2")));

        let own = |name| open(&path, &columns(&[name]), Items::Lines).unwrap().0.own_items();
        assert_eq!(
            ["id", "tokens", "text"].map(own),
            [Some(Items::Ints), Some(Items::Lines), None]
        );
        for (names, items, cause) in [
            (&[][..], Items::Lines, "--column NAME chooses among its columns: \"price\""),
            (&["body"], Items::Lines, "there is no column \"body\""),
            (&["meta"], Items::Lines, "name one, as in a.b: \"score\", \"url\""),
            (&["meta.score"], Items::Times, "is not a date"),
            (&["tokens", "id"], Items::Lines, "only be read alone"),
            (&["tokens"], Items::Ints, "--items lines"),
            (&["lang"], Items::Ints, "row 2: \"fr\" is not an integer"),
        ] {
            let message = failure(keys(&path, &columns(names), items));
            assert!(message.contains(cause), "{message}");
        }
    }
}

#[test]
fn kept_rows_have_every_column_and_the_metadata() {
    let (folder, table, mut known) = (Folder::new(), table(), std::collections::HashSet::new());
    let kept = BooleanArray::from_iter((0..ROWS).map(|row| Some(known.insert(text(row)))));
    for kind in KINDS {
        let (path, out) = (folder.write("in", stored(&table, kind)), folder.path("out"));
        let empty = folder.write("empty", "");
        dedup(
            &[&empty, &path, &empty, &path],
            &columns(&["text"]),
            Items::Lines,
            RecordWriter::mirror(&out).unwrap(),
        )
        .unwrap();
        assert!(loaded(&out, kind) == filter_record_batch(&table, &kept).unwrap(), "{kind}");
        assert!(
            fs::read(&out).unwrap().len() < fs::read(&path).unwrap().len(),
            "{kind} is not compressed"
        );

        annotate(&path, &columns(&["text"]), &out).unwrap();
        let annotated = loaded(&out, kind);
        assert!(annotated.project(&Vec::from_iter(0..8)).unwrap() == table, "{kind}");
        assert!(
            annotated["n"].as_primitive::<Int64Type>().values().iter().copied().eq(0..ROWS as i64)
        );
        assert_eq!(
            (annotated["keep"].as_boolean().true_count(), annotated["of"].null_count()),
            (ROWS / 2, ROWS / 2)
        );
        assert!(failure(annotate(&out, &columns(&["text"]), &path)).contains("\"n\" already"));

        // Every other row is no integer, and the last is among those.
        let mut skipping = columns(&["lang"]);
        skipping.skip_bad = true;
        dedup(&[&path], &skipping, Items::Ints, RecordWriter::mirror(&out).unwrap()).unwrap();
        assert!(loaded(&out, kind) == table.slice(0, 1), "{kind}");

        let other = folder.write("other", stored(&table.project(&[5]).unwrap(), kind));
        let into = |name: &str, inputs: &[&Path]| {
            failure(dedup(
                inputs,
                &columns(&["text"]),
                Items::Lines,
                RecordWriter::create(folder.path(name)).unwrap(),
            ))
        };
        assert!(into("out", &[&path, &other]).contains("whose schemas differ"));
        assert!(into("out.jsonl", &[&path]).contains("formats are not converted"));
        assert_eq!(texts(&other, &Reading::default()).unwrap().len(), ROWS);
    }
}

#[test]
fn parquet_from_spark_keeps_its_own_types() {
    let schema = "message spark_schema { required binary t (UTF8) = 7; required int96 at; }";
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let pair = KeyValue::new(
        "org.apache.spark.sql.parquet.row.metadata".into(),
        r#"{"fields":[]}"#.to_owned(),
    );
    let properties = WriterProperties::builder().set_key_value_metadata(Some(vec![pair.clone()]));
    let mut writer =
        SerializedFileWriter::new(Vec::new(), schema.clone(), Arc::new(properties.build()))
            .unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<ByteArrayType>()
        .write_batch(&["a", "a", "b"].map(Into::into), None, None)
        .unwrap();
    column.close().unwrap();
    // The last day of 9999 is past what nanoseconds in 64 bits can hold.
    let days = [2_440_588, 2_440_589, 5_373_484].map(|day| Int96::from(vec![0, 0, day]));
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<Int96Type>().write_batch(&days, None, None).unwrap();
    column.close().unwrap();
    group.close().unwrap();

    let folder = Folder::new();
    let (path, out) = (folder.write("in", writer.into_inner().unwrap()), folder.path("out"));
    let read = |path: &Path| SerializedFileReader::new(File::open(path).unwrap()).unwrap();
    dedup(&[&path], &columns(&["t"]), Items::Lines, RecordWriter::mirror(&out).unwrap()).unwrap();
    let about = read(&out).metadata().file_metadata().clone();
    assert_eq!((about.schema(), about.key_value_metadata()), (&*schema, Some(&vec![pair])));
    let rows = |path| Vec::from_iter(read(path).into_iter().map(Result::unwrap));
    assert_eq!(rows(&out), [rows(&path).remove(0), rows(&path).remove(2)]);

    annotate(&path, &columns(&["t"]), &out).unwrap();
    let listed =
        read(&out).metadata().file_metadata().key_value_metadata().unwrap()[0].value.clone();
    assert!(listed.unwrap().contains(r#"{"name":"keep","type":"boolean""#));
}

#[test]
fn damage_is_an_error_and_never_a_panic() {
    minwise_files::guard_process();
    let (folder, small) = (Folder::new(), table().slice(0, 20).project(&[3, 5]).unwrap());
    for kind in KINDS {
        let whole = stored(&small, kind);
        let cut = folder.write("in", &whole[..whole.len() - 30]);
        assert!(
            failure(texts(&cut, &columns(&["text"]))).contains("truncated or damaged"),
            "{kind}"
        );
        let mut refused = 0;
        for at in (8..whole.len()).step_by(3) {
            let mut bytes = whole.clone();
            bytes[at] ^= 0x10;
            let (path, out) = (folder.write("in", bytes), RecordWriter::mirror(folder.path("out")));
            refused += usize::from(
                out.and_then(|out| dedup(&[&path], &columns(&["tokens"]), Items::Lines, out))
                    .is_err(),
            );
        }
        assert!(refused > 10, "{kind}");
    }
    assert!(
        failure(texts(&folder.write("a.parquet", "text\n"), &columns(&["text"])))
            .contains("named like Parquet")
    );
}
