//! Reading records into the store as their forms, and their ranks if the job chooses by content.

use minwise::Items;
use minwise::dedup::{Rule, Shaper};

use super::collect::{self, Corpus, Reducer, Shard};
use super::whole;
use crate::corpus::keep::Keep;
use crate::corpus::store::records::{Store, digest};
use crate::{Input, Record, Result};

/// Adds the records of `corpus` to `store`, and returns their files.
pub(crate) fn read<'a>(
    corpus: Corpus<'a, '_>,
    keep: &Keep,
    store: &mut Store,
) -> Result<Vec<Shard<'a>>> {
    let rule = store.rule.clone();
    collect::read(corpus, &FormReducer { rule: &rule, keep }, store, |store, shard, mut forms| {
        if shard.without_items {
            keep.push_length(0, &mut forms.ranks);
            forms.push(&mut Shaper::new(&rule), &[whole::key_of_its_own(store.len())], 0);
        }
        let (mut rest, mut rank_start) = (&forms.words[..], 0);
        for entry in &forms.entries {
            let form = rest.split_off(..entry.length).unwrap_or_default();
            shard.empty += u32::from(form.len() == rule.bands());
            if keep.has_ranks() {
                store.ranks.push(&forms.ranks[rank_start..entry.rank_end])?;
                rank_start = entry.rank_end;
            }
            store.push(form, entry.digest, entry.line, None)?;
        }
        Ok(())
    })
}

struct FormReducer<'a> {
    rule: &'a Rule,
    keep: &'a Keep,
}

/// The forms of some records, end to end, and their ranks.
#[derive(Default)]
struct Forms {
    words: Vec<u32>,
    ranks: Vec<u32>,
    entries: Vec<RecordForm>,
}

struct RecordForm {
    length: usize,
    digest: [u64; 2],
    line: u64,
    rank_end: usize,
}

impl Forms {
    /// The record's rank comes first.
    fn push(&mut self, shaper: &mut Shaper<'_>, keys: &[u64], line: u64) {
        let start = self.words.len();
        shaper.push_form(keys, &mut self.words);
        let (form, rank_end) = (&self.words[start..], self.ranks.len());
        self.entries.push(RecordForm { length: form.len(), digest: digest(form), line, rank_end });
    }
}

impl<'a> Reducer for FormReducer<'a> {
    type Worker = Shaper<'a>;
    type Batch = Forms;

    fn worker(&self) -> Shaper<'a> {
        Shaper::new(self.rule)
    }

    fn record(
        &self,
        shaper: &mut Shaper<'a>,
        record: &Record<'_>,
        keys: &[u64],
        forms: &mut Forms,
    ) {
        self.keep.push_rank(record, keys.len(), &mut forms.ranks);
        forms.push(shaper, keys, record.line());
    }

    fn whole(
        &self,
        shaper: &mut Shaper<'a>,
        input: Input,
        items: Items,
        forms: &mut Forms,
    ) -> Result<bool> {
        let Some((keys, count)) = whole::keys(input, items, self.rule)? else { return Ok(true) };
        self.keep.push_length(count, &mut forms.ranks);
        forms.push(shaper, &keys, 0);
        Ok(false)
    }

    fn weigh(forms: &Forms) -> usize {
        let words = forms.words.capacity() + forms.ranks.capacity();
        4 * words + size_of::<RecordForm>() * forms.entries.capacity()
    }
}
