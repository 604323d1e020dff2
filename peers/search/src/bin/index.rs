//! The memory and speed of an index of a million documents. Linux only.

use std::time::Instant;

use minwise::{LshIndex, PolyHash, Signature};
use search::{Outcome, peak_memory};

const K: usize = 128;
const DOCUMENTS: u64 = 1_000_000;
const CHUNK: u64 = 1000;

/// Seconds that `visit` takes over every `step`-th chunk of documents, not counting signing them.
/// A document is 50 consecutive keys, from `shift` after its own first.
fn each(step: usize, shift: u64, mut visit: impl FnMut(u64, &Signature)) -> Outcome<f64> {
    let (hash, mut seconds) = (PolyHash::new(0), 0.0);
    let empty = Signature::new(K, &hash)?;
    for first in (0..DOCUMENTS).step_by(step * CHUNK as usize) {
        let sign = |id| {
            let mut signature = empty.clone();
            signature.extend((0..50).map(|at| 100 * id + shift + at));
            // Settles it now, outside the timing.
            signature.slots();
            (id, signature)
        };
        let signatures: Vec<_> = (first..first + CHUNK).map(sign).collect();
        let start = Instant::now();
        signatures.iter().for_each(|(id, signature)| visit(*id, signature));
        seconds += start.elapsed().as_secs_f64();
    }
    Ok(seconds)
}

fn measure(threshold: f64) -> Outcome<Vec<String>> {
    let mut index = LshIndex::new(K, &PolyHash::new(0), threshold)?;
    let insert = each(1, 0, |id, it| index.insert(id, it).expect("the id is new"))?;
    let bytes = peak_memory(std::process::id())? / DOCUMENTS as f64;
    let query = each(10, 1, |id, it| {
        let found = index.query(it).expect("the settings agree");
        assert!(found.len() == 1 && found[0].id() == id, "{id} found {found:?}");
    })?;
    let remove = each(10, 0, |id, _| assert!(index.remove(id)))?;
    let micros =
        |seconds: f64, share: f64| format!("{:.1}", seconds * 1e6 / (share * DOCUMENTS as f64));
    Ok(vec![
        threshold.to_string(),
        format!("{} × {}", index.banding().bands(), index.banding().rows()),
        format!("{bytes:.0}"),
        micros(insert, 1.0),
        micros(query, 0.1),
        micros(remove, 0.1),
    ])
}

fn main() -> Outcome {
    // The peak is the process's, so the indexes come in rising order of size.
    let rows = [measure(0.8)?, measure(0.5)?, measure(0.3)?];
    let head =
        ["Threshold", "Bands × rows", "Bytes a document", "Insert, µs", "Query, µs", "Remove, µs"];
    peers::report("index", &peers::table(&head, &rows));
    Ok(())
}
