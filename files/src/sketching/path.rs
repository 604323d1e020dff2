//! From a path into a sketch that the caller has, in one call.

use std::path::Path;

use minwise::{AnySketch, Sketch};

use super::job::Job;
use crate::error::Result;
use crate::keys::feed::Tally;
use crate::options::Reading;

/// Adds a file, or every file below a folder, to `sketch`, on the rayon pool. The sketch says what
/// the items are. A stored sketch is merged in, and so are the members of a collection.
///
/// After a failure the sketch is as it was.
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
    let mut job = Job::new([path.as_ref()]);
    job.reading = reading.clone();
    (job.settings.like, job.settings.items) = (Some(sketch.clone()), Some(sketch.items()));
    let inputs = job.open()?;
    let (set, tally) = inputs.union_of("the input".into(), &inputs.all_files(), Some(sketch))?;
    *sketch = set.sketch;
    Ok(tally)
}
