//! Our reader of Parquet's pages never panics. A sound file gives the sketches of its arrays, and a
//! damaged one gives some sketch or an error.
#![no_main]

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};

use arrow_array::*;
use minwise::{AnySketch, BottomK, Items, PolyHash, Rarity, Sketch};
use minwise_files::sketching::Job;
use minwise_files::{ErrorKind, arrow};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, Encoding};
use parquet::file::properties::{WriterProperties, WriterVersion};

const ROWS: i32 = 120;

static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| tempfile::tempdir().unwrap().keep());
/// The sound files so far, by their type and layout. Chance would not find the start of one.
static SOUND: LazyLock<Mutex<HashMap<u16, Vec<u8>>>> = LazyLock::new(Mutex::default);

fn column(of_type: u8, has_nulls: bool) -> ArrayRef {
    let number = |row: i32| if row < 30 { 7 } else { row * row % 41 };
    let each = || (0..ROWS).map(|row| (!has_nulls || row % 7 > 0).then(|| number(row)));
    let decimals = |precision| {
        let all = Decimal128Array::from_iter(each().map(|it| it.map(i128::from)));
        Arc::new(all.with_precision_and_scale(precision, 2).unwrap())
    };
    match of_type {
        0 => Arc::new(Int64Array::from_iter(each().map(|it| it.map(i64::from)))),
        1 => Arc::new(Int16Array::from_iter(each().map(|it| it.map(|it| it as i16)))),
        2 => Arc::new(Date32Array::from_iter(each())),
        3 => Arc::new(Float64Array::from_iter(each().map(|it| it.map(f64::from)))),
        4 => decimals(12),
        5 => decimals(30),
        6 => {
            let text = |it: i32| it.to_string().repeat(it as usize % 9);
            Arc::new(StringArray::from_iter(each().map(|it| it.map(text))))
        }
        _ => {
            let bytes = each().map(|it| it.map(|it| [b'a', b'A' + it as u8, b'z']));
            Arc::new(FixedSizeBinaryArray::try_from_sparse_iter_with_size(bytes, 3).unwrap())
        }
    }
}

/// Two bits of `layout` choose the codec, and one each the version, a dictionary, and whether that
/// overflows into plain pages.
fn written(values: &ArrayRef, layout: u8) -> Vec<u8> {
    let codec = match layout & 3 {
        0 | 1 => Compression::UNCOMPRESSED,
        2 => Compression::SNAPPY,
        _ => Compression::ZSTD(Default::default()),
    };
    let versions = [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0];
    let properties = WriterProperties::builder()
        .set_compression(codec)
        .set_writer_version(versions[usize::from(layout >> 2 & 1)])
        .set_encoding(Encoding::PLAIN)
        .set_dictionary_enabled(layout & 8 != 0)
        .set_dictionary_page_size_limit(if layout & 16 != 0 { 40 } else { 1 << 20 })
        .set_write_batch_size(20)
        .set_data_page_row_count_limit(40)
        .build();
    let batch = RecordBatch::try_from_iter([("value", values.clone())]).unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

/// The `parquet` and Arrow crates panic on some damage, and the reader makes an error of that. So
/// only a panic in our own code, or one that nothing catches, ends the run.
fn allow_panics_of_dependencies() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = Path::new(panic.location().map_or("", |it| it.file()));
        if file.is_relative() || file.starts_with(root) {
            abort(panic);
        }
    }));
}

// The first two bytes pick a sound file, and each three after them set one of its bytes.
libfuzzer_sys::fuzz_target!(init: allow_panics_of_dependencies(), |data: &[u8]| {
    let &[choice, layout, ref changes @ ..] = data else { return };
    let (values, changes) = (column(choice & 7, choice & 8 != 0), changes.as_chunks().0);
    let mut bytes = {
        let mut sound = SOUND.lock().unwrap();
        sound.entry(u16::from_le_bytes([choice & 15, layout & 31])).or_insert_with(|| written(&values, layout)).clone()
    };
    // Changes to the footer seldom get as far as a page, so a bit of `layout` keeps them out.
    let footer = u32::from_le_bytes(*bytes[bytes.len() - 8..].first_chunk().unwrap()) as usize;
    let span = bytes.len() - 12 - if layout & 32 == 0 { footer } else { 0 };
    for &[low, high, byte] in changes {
        bytes[4 + usize::from(u16::from_le_bytes([low, high])) % span] = byte;
    }
    let path = FOLDER.join("in.parquet");
    std::fs::write(&path, bytes).unwrap();

    // A bottom-k sketch lets pages be skipped, and rarity needs every row.
    let hash = PolyHash::new(0);
    let like: AnySketch = match choice & 16 {
        0 => BottomK::new(8, &hash).unwrap().into(),
        _ => Rarity::new(8, &hash).unwrap().into(),
    };
    let mut like = like.with_items(Items::Keys).unwrap();
    let mut job = Job::new([path]).column("value");
    (job.settings.like, job.settings.items) = (Some(like.clone()), Some(Items::Keys));
    let is_right = if choice & 48 == 32 {
        let expected = arrow::group(like, &values, &values).unwrap();
        job.by("value").collection().map(|it| it == expected)
    } else {
        arrow::insert(&mut like, &values).unwrap();
        job.sketch().map(|it| it == like)
    };
    match is_right {
        Ok(is_right) => assert!(is_right || !changes.is_empty()),
        Err(error) => assert!(!changes.is_empty() && error.kind() != ErrorKind::Io, "{error}"),
    }
});
