//! The files that make a folder of Arrow shards a data set to Hugging Face's `load_from_disk`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use xxhash_rust::xxh3::Xxh3Default;

use super::outcome::Outcome;
use crate::corpus::read::collect::Shard;
use crate::{Error, Result, ValueKind};

const STATE: &str = "state.json";
const INFO: &str = "dataset_info.json";
const SPLITS: &str = "dataset_dict.json";

/// The path and the content of each such file, for the shards that came from a folder of
/// `save_to_disk`. `shards` have their targets, and `added` are the columns of annotations.
pub(crate) fn descriptions(
    outcome: &Outcome,
    shards: &[(&Shard<'_>, &PathBuf)],
    added: &[(&str, ValueKind)],
) -> Result<Vec<(PathBuf, Vec<u8>)>> {
    let mut folders = BTreeMap::<_, Vec<_>>::new();
    for (shard, target) in shards.iter().filter(|it| it.0.source.in_folder()) {
        if let (Some(from), Some(to)) = (shard.source.path().parent(), target.parent())
            && target.extension().is_some_and(|it| it == "arrow")
        {
            folders.entry((from, to)).or_default().push(*shard);
        }
    }
    let (mut files, mut parents) = (Vec::new(), BTreeSet::new());
    for ((from, to), shards) in folders {
        let (Some(mut state), Some(mut info)) = (read(&from.join(STATE))?, read(&from.join(INFO))?)
        else {
            continue;
        };
        if !state.get("_data_files").is_some_and(Value::is_array) {
            continue;
        }
        state["_fingerprint"] = fingerprint(&state, outcome, &shards, added)?.into();
        if let Some(shown) = state.get_mut("_format_columns").and_then(Value::as_array_mut) {
            shown.extend(added.iter().map(|it| it.0.into()));
        }
        if let Some(features) = info.get_mut("features").and_then(Value::as_object_mut) {
            features.extend(added.iter().map(|&(name, kind)| (name.into(), feature(kind))));
        }
        files.extend([(to.join(STATE), state), (to.join(INFO), info)]);
        // The folder of a split is within that of its `DatasetDict`, if that was given too.
        if shards[0].source.relative().iter().count() > 1 {
            parents.extend(from.parent().zip(to.parent()));
        }
    }
    for (from, to) in parents {
        files.extend(read(&from.join(SPLITS))?.map(|splits| (to.join(SPLITS), splits)));
    }
    Ok(files.into_iter().map(|(path, value)| (path, format!("{value:#}").into_bytes())).collect())
}

/// The JSON object in a file, or `None` if there is no such file or it holds something else.
fn read(path: &Path) -> Result<Option<Value>> {
    match fs::read(path) {
        Ok(bytes) => Ok(serde_json::from_slice(&bytes).ok().filter(Value::is_object)),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::io(path.display(), error)),
    }
}

/// `datasets` finds cached results by a data set's fingerprint, so other rows need another one.
fn fingerprint(
    state: &Value,
    outcome: &Outcome,
    shards: &[&Shard<'_>],
    added: &[(&str, ValueKind)],
) -> Result<String> {
    let mut hash = Xxh3Default::new();
    hash.update(format!("{} {}", state["_fingerprint"], added.len()).as_bytes());
    for shard in shards {
        hash.update(&(shard.records.len() as u64).to_le_bytes());
        for verdict in outcome.verdicts_of(shard.records.clone()) {
            let verdict = verdict?;
            let reference = verdict.reference.unwrap_or(u64::MAX);
            let words = [verdict.keep.into(), verdict.cluster, verdict.cluster_size, reference];
            hash.update(words.map(u64::to_le_bytes).as_flattened());
        }
    }
    Ok(format!("{:016x}", hash.digest()))
}

fn feature(kind: ValueKind) -> Value {
    let of = match kind {
        ValueKind::Int => "int64",
        ValueKind::Bool => "bool",
        ValueKind::Text => "string",
        ValueKind::Float => "float64",
    };
    json!({ "dtype": of, "_type": "Value" })
}
