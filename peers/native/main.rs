//! Reads little-endian keys from the file that it is given. Then, for each line of its input, it
//! sketches them and prints the seconds taken and the estimate, so that a caller can interleave.

use std::error::Error;
use std::time::Instant;

use minwise::{BottomK, PolyHash};

fn main() -> Result<(), Box<dyn Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("give a file of keys")?)?;
    let keys: Vec<u64> = bytes.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
    for line in std::io::stdin().lines() {
        line?;
        let start = Instant::now();
        let mut sketch = BottomK::new(1024, &PolyHash::new(0))?;
        sketch.insert_slice(&keys);
        let distinct = sketch.distinct().value();
        println!("{} {distinct}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
