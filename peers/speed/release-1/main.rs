//! This checkout beside release 1: 2^24 random keys into k = 1024, on each back end.

use std::hint::black_box;

use peers::{figure, race, random_keys, table};

/// The hashes of `$keys` from the crate `$library`, given `$batch` at a time.
macro_rules! sketch {
    ($library:ident, $backend:expr, $keys:expr, $batch:expr) => {{
        let hash = $library::PolyHash::new(0).with_backend($backend.parse().unwrap()).unwrap();
        let mut sketch = $library::BottomK::new(1024, &hash).unwrap();
        match $batch {
            1 => $keys.iter().for_each(|&key| sketch.insert(key)),
            batch => $keys.chunks(batch).for_each(|keys| sketch.insert_slice(keys)),
        }
        sketch.hashes().to_vec()
    }};
}

fn main() {
    let keys = random_keys(1, 1 << 24);
    let expected = sketch!(released, "scalar", keys, keys.len());
    let mut rows = Vec::new();
    for backend in
        minwise::Backend::available().iter().map(ToString::to_string).filter(|it| it != "portable")
    {
        for (work, batch) in [("a slice", keys.len()), ("one insert a key", 1)] {
            let mut old =
                || assert_eq!(sketch!(released, backend, black_box(&keys), batch), expected);
            let mut new =
                || assert_eq!(sketch!(minwise, backend, black_box(&keys), batch), expected);
            let seconds = race(6, &mut [&mut old, &mut new]);
            let time = |at: usize| figure(seconds[at] * 1e9 / keys.len() as f64);
            let gain = format!("{:.2}×", seconds[0] / seconds[1]);
            rows.push(vec![format!("{backend}, {work}"), time(0), time(1), gain]);
        }
    }
    println!("{}", table(&["ns a key", "Release 1", "This checkout", "Gain"], &rows));
}
