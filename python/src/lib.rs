//! The compiled part of the Python package `minwise`. It holds no estimator: `input` turns Python's
//! values into keys, and the classes hand those to the crate.

#[allow(unsafe_code)]
mod boundary;
mod collection;
mod command;
mod compat;
mod engines;
mod error;
mod estimate;
mod files;
mod hash;
mod input;
mod interrupt;
mod item_counts;
mod load;
mod lsh;
mod schemes;
mod shared;
mod sketch;
mod stored;

#[pyo3::pymodule(gil_used = true)]
mod _minwise {
    #[pymodule_export]
    use crate::{
        collection::{Collection, Hit},
        command::run,
        compat::{
            _extend_int32, _mash_function, _read_foreign, _save_foreign, _sourmash_function,
            _theta_bytes, _theta_sketch, Entry,
        },
        engines::spark::_engine_function,
        error::Error,
        estimate::{Accuracy, Comparison, Estimate},
        files::{ScreenMatch, Verdict, Verdicts, dedup_paths, screen_paths, sketch_file},
        hash::{HashFunction, PolyHash, TwoLevelHash},
        item_counts::_item_counts,
        load::from_bytes,
        lsh::{Banding, Clusters, Deduplicator, LshIndex, Match, Member, References, Rule},
        schemes::Permutations,
        sketch::{
            BottomK, Entropy, Median, Mergeable, MinCount, MinHash, Rarity, Scaled, Signature,
            Signatures, Sketch, Window,
        },
    };

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
