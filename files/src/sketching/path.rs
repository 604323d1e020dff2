//! From a path to a sketch, in one call.

use std::path::Path;

use minwise::{AnySketch, Sketch};
use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Result};
use crate::input::open::Opened;
use crate::input::source::Source;
use crate::keys::feed::Tally;
use crate::options::Reading;

/// Adds a file, or every file below a folder, to `sketch`, on the rayon pool. The sketch says what
/// the items are. A stored sketch is merged in.
///
/// After a failure the sketch may hold some of the items.
///
/// ```
/// use minwise::{AnySketch, BottomK, Items, PolyHash};
/// use minwise_files::{Reading, sketch_path};
///
/// let folder = tempfile::tempdir()?;
/// std::fs::write(folder.path().join("visits.csv"), "day,user\n1,ann\n1,bob\n2,ann\n")?;
///
/// let mut reading = Reading::default();
/// reading.columns = vec!["user".into()];
/// let empty = BottomK::new(1024, &PolyHash::new(0))?.with_items(Items::Lines)?;
/// let mut users = AnySketch::from(empty);
/// sketch_path(folder.path(), &reading, &mut users)?;
/// assert_eq!(users.distinct()?.value(), 2.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn sketch_path(
    path: impl AsRef<Path>,
    reading: &Reading,
    sketch: &mut AnySketch,
) -> Result<Tally> {
    let sources = Source::below(path.as_ref(), reading)?;
    if sources.len() < 2 || !sketch.is_unordered() {
        return add(&sources, reading, sketch);
    }
    let mut empty = sketch.clone();
    empty.clear();
    let share = sources.len().div_ceil(4 * rayon::current_num_threads());
    let read = |some: &[Source]| {
        let mut part = empty.clone();
        add(some, reading, &mut part).map(|tally| (part, tally))
    };
    let mut total = Tally::default();
    for outcome in sources.par_chunks(share).map(read).collect::<Vec<_>>() {
        let (part, tally) = outcome?;
        sketch.merge(&part)?;
        total += tally;
    }
    Ok(total)
}

fn add(sources: &[Source], reading: &Reading, sketch: &mut AnySketch) -> Result<Tally> {
    let mut tally = Tally::default();
    for source in sources {
        let named = |error: Error| error.at(source.name());
        match source.open(reading, Some(sketch.items()))? {
            Opened::Raw(input) => tally += input.sketch_into(sketch)?,
            Opened::Stored(bytes) => {
                let merged = AnySketch::from_bytes(&bytes).and_then(|it| sketch.merge(&it));
                merged.map_err(|error| named(error.into()))?;
            }
            Opened::Foreign(_) => {
                let cause = "it is another tool's sketch: load it, and merge that";
                return Err(named(Error::new(ErrorKind::Sketch, cause)));
            }
        }
    }
    Ok(tally)
}
