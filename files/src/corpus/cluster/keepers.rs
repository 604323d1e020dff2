//! Choosing the member of each cluster that stays.

use super::linker::Links;
use super::no_chains;
use crate::corpus::job::Job;
use crate::corpus::keep::Keep;
use crate::corpus::store::records::Store;
use crate::message::message;
use crate::{Error, ErrorKind, Result};

/// The order in which the records of the input deserve to stay.
#[derive(Clone, Copy)]
pub(crate) struct Preference<'a> {
    pub store: &'a Store,
    keep: &'a Keep,
    /// The number of the input's first record.
    pub first: u32,
}

impl Preference<'_> {
    /// Appends words whose order is that of the records, the best first. No two records tie.
    pub fn push_key(self, record: u32, key: &mut Vec<u32>) -> Result<()> {
        if self.keep.has_ranks() {
            self.store.ranks.load(record - self.first, key)?;
        }
        key.push(if *self.keep == Keep::Last { !record } else { record });
        Ok(())
    }
}

/// Makes each record's entry in `links.clusters` the record that stays in its place.
pub(crate) fn choose(job: &Job, store: &Store, links: &mut Links, first: u32) -> Result<()> {
    if let Some(name) = job.keep.column().filter(|_| store.ranks.are_all_missing()) {
        let cause = message!(
            "<keep> cannot choose by {}: no record has a value there",
            format_args!("{name:?}")
        );
        return Err(Error::worded(ErrorKind::Unreadable, cause));
    }
    let preference = Preference { store, keep: &job.keep, first };
    if job.no_chains && !job.against_only {
        no_chains::run(preference, links)
    } else if job.keep != Keep::First {
        best_of_each(preference, &mut links.clusters)
    } else {
        Ok(())
    }
}

/// A cluster that starts in the reference is left as it is.
fn best_of_each(preference: Preference<'_>, clusters: &mut [u32]) -> Result<()> {
    let Preference { store, first, .. } = preference;
    store.resources.stage("choosing", None);
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    // A first member's own entry has the best so far, and so is never less than its number.
    for record in first..store.len() {
        let root = clusters[record as usize];
        if record % (1 << 14) == 0 {
            store.resources.advance(0)?;
        }
        if (first..record).contains(&root) {
            ours.clear();
            theirs.clear();
            preference.push_key(record, &mut ours)?;
            preference.push_key(clusters[root as usize], &mut theirs)?;
            if ours < theirs {
                clusters[root as usize] = record;
            }
        }
    }
    for record in first as usize..clusters.len() {
        if (clusters[record] as usize) < record {
            clusters[record] = clusters[clusters[record] as usize];
        }
    }
    Ok(())
}
