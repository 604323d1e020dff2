//! A Parquet column that is read from its pages, with pages skipped, gives the sketch of its values.

use std::fs::{self, File};
use std::sync::Arc;

use arrow_array::*;
use minwise::compat::Theta;
use minwise::{AnySketch, BottomK, Items, PolyHash, Rarity, Scaled, Signature, Sketch, Window};
use minwise_files::sketching::Job;
use minwise_files::{ErrorKind, arrow};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::properties::{WriterProperties, WriterVersion};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::common::Folder;

const TYPES: usize = 9;

/// The numbers as a column of one of the [`TYPES`].
fn column(numbers: &[Option<i32>], of: usize) -> ArrayRef {
    let each = || numbers.iter().copied();
    let decimals = |precision, factor: i128| {
        let all = Decimal128Array::from_iter(each().map(|it| it.map(|it| i128::from(it) * factor)));
        Arc::new(all.with_precision_and_scale(precision, 2).unwrap())
    };
    let text = |it: i32| {
        if it % 7 == 0 {
            " ".repeat(it as usize % 2)
        } else {
            it.to_string().repeat(it as usize % 6)
        }
    };
    match of {
        0 => Arc::new(Int64Array::from_iter(each().map(|it| it.map(|it| i64::from(it) << 20)))),
        1 => Arc::new(Int16Array::from_iter(each().map(|it| it.map(|it| it as i16)))),
        2 => Arc::new(UInt32Array::from_iter(each().map(|it| it.map(|it| it as u32)))),
        3 => Arc::new(Date32Array::from_iter(each())),
        4 => Arc::new(Float64Array::from_iter(
            each().map(|it| it.map(|it| f64::from(it % 50) / f64::from(it % 8))),
        )),
        5 => decimals(12, 5),
        6 => decimals(30, 10i128.pow(19) + 1),
        7 => Arc::new(StringArray::from_iter(each().map(|it| it.map(text)))),
        _ => {
            let bytes = each().map(|it| it.map(|it| [it as u8, 1, (it >> 8) as u8]));
            Arc::new(FixedSizeBinaryArray::try_from_sparse_iter_with_size(bytes, 3).unwrap())
        }
    }
}

fn properties() -> impl Strategy<Value = WriterProperties> {
    let codecs = [
        Compression::UNCOMPRESSED,
        Compression::SNAPPY,
        Compression::ZSTD(Default::default()),
        Compression::LZ4_RAW,
    ];
    let sizes = (select(&[100, 1 << 20][..]), select(&[90, 6000][..]), select(&[700, 1 << 20][..]));
    (select(codecs.to_vec()), any::<bool>(), prop::bool::weighted(0.8), sizes).prop_map(
        |(codec, is_second, has_dictionary, (dictionary, page, group))| {
            let version =
                if is_second { WriterVersion::PARQUET_2_0 } else { WriterVersion::PARQUET_1_0 };
            WriterProperties::builder()
                .set_compression(codec)
                .set_writer_version(version)
                .set_encoding(parquet::basic::Encoding::PLAIN)
                .set_dictionary_enabled(has_dictionary)
                .set_dictionary_page_size_limit(dictionary)
                .set_write_batch_size(30)
                .set_data_page_row_count_limit(page)
                .set_max_row_group_row_count(Some(group))
                .build()
        },
    )
}

fn numbers(rows: usize) -> impl Strategy<Value = Vec<Option<i32>>> {
    (any::<u64>(), select(&[1, 5, 40, 3000][..]), select(&[0, 1, 9, 10][..]), select(&[1, 700][..]))
        .prop_map(move |(seed, spread, nulls, run)| {
            let random = PolyHash::new(seed)
                .hash_slice(&Vec::from_iter((0..rows as u64).map(|it| it / run)));
            Vec::from_iter(
                random.iter().map(|it| (it % 10 >= nulls).then(|| (it / 10 % spread) as i32 - 3)),
            )
        })
}

fn written(
    folder: &Folder,
    values: &ArrayRef,
    labels: &ArrayRef,
    properties: WriterProperties,
) -> Job {
    let batch =
        RecordBatch::try_from_iter([("label", labels.clone()), ("value", values.clone())]).unwrap();
    let file = File::create(folder.path("in")).unwrap();
    let mut writer = ArrowWriter::try_new(file, batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.close().unwrap();
    Job::new([folder.path("in")]).column("value")
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 120, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_file_gives_the_sketches_of_its_arrays(
        (values, labels) in select(&[1, 500, 5000][..]).prop_flat_map(|rows| (numbers(rows), numbers(rows))),
        (value_type, label_type) in (0..TYPES, 0..TYPES - 1),
        properties in properties(),
    ) {
        let (values, labels, folder) = (column(&values, value_type), column(&labels, label_type), Folder::new());
        let (mut job, hash) = (written(&folder, &values, &labels, properties), PolyHash::new(3));
        let items = if value_type == 7 { Items::Lines } else { Items::Keys };
        let sketches: [AnySketch; 6] = [
            Window::new(8, 300, &hash)?.into(),
            Rarity::new(8, &hash)?.into(),
            Signature::new(16, &hash)?.into(),
            Theta::new(32)?.into(),
            Scaled::new(9, &hash)?.into(),
            BottomK::new(8, &hash)?.into(),
        ];
        for empty in sketches {
            let mut expected = empty.with_items(items)?;
            (job.settings.like, job.settings.items) = (Some(expected.clone()), Some(items));
            arrow::insert(&mut expected, &values)?;
            prop_assert_eq!(job.sketch()?, expected);
        }
        let like = job.settings.like.clone().unwrap();
        prop_assert_eq!(job.by("label").collection()?, arrow::group(like, &labels, &values)?);
    }

    #[test]
    fn a_changed_byte_is_read_or_refused(
        values in numbers(400), value_type in 0..TYPES, properties in properties(), (at, byte) in (any::<prop::sample::Index>(), any::<u8>()),
    ) {
        let (values, folder) = (column(&values, value_type), Folder::new());
        let job = written(&folder, &values, &values, properties).by("label");
        let mut bytes = fs::read(folder.path("in"))?;
        let footer = u32::from_le_bytes(*bytes[bytes.len() - 8..].first_chunk().unwrap()) as usize;
        let at = 5 + at.index(bytes.len() - footer - 13);
        bytes[at] = byte;
        folder.write("in", bytes);
        for error in [job.collection().err(), Job::new(&job.inputs).column("value").sketch().err()] {
            prop_assert!(error.is_none_or(|it| it.kind() == ErrorKind::Damaged));
        }
    }
}
