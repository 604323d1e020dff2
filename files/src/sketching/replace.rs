//! Storing a result in the place of one of its inputs.
//!
//! All that the input held must be in the new file, or have been dropped by a setting. This is not
//! worked out from what the job does: the old sketches are compared with those that the new file
//! gives when it is read back.

use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;

use minwise::{AnySketch, Scaled, Sketch, SketchKind};

use super::function::Tool;
use super::job::{Grouping, Job};
use super::settings::{Settings, is_blank};
use super::stored::Stored;
use crate::error::{Context, Error, Result, excerpt};
use crate::foreign::{self, Choice, Entry, SketchFormat};
use crate::input::open::Opened;
use crate::input::source::Source;
use crate::message::{Message, message};
use crate::write::output::Output;
use crate::write::replace::{ReplaceCheck, has_content, is_same_file};

/// An input that is also the job's output.
pub(super) struct ReplacedInput {
    /// Its path as an input.
    pub path: PathBuf,
    /// False if it was left out of a folder, so that nothing of it is in the result by design.
    pub is_read: bool,
    /// Whether it was left out of a folder of raw files, from which it is made again.
    pub is_remade: bool,
    output: PathBuf,
    /// Its bytes, until they are decoded.
    bytes: Vec<u8>,
    is_foreign: bool,
    check: ReplaceCheck,
}

impl ReplacedInput {
    /// The source that the job's output would replace, if any. One that is no sketch is refused.
    pub fn find(job: &Job, sources: &[Vec<Source>]) -> Result<Option<Self>> {
        let Some(output) = job.output.as_ref().filter(|it| has_content(it)) else {
            return Ok(None);
        };
        let same = sources.iter().flatten().filter(|it| is_same_file(it.path(), output));
        let Some(source) = same.min_by_key(|it| it.in_folder()) else { return Ok(None) };
        let (mut check, what) =
            (ReplaceCheck::default(), || message!("the input {}", source.name()));
        check.add_output("output", output)?;
        check.carries_over("output", source.path(), what)?;
        let reading = job.reading.silenced();
        let content = Source::below(output, &reading)?.first().map(|it| it.open(&reading, None));
        let (bytes, is_foreign) = match content {
            Some(Ok(Opened::Stored(bytes))) => (bytes, false),
            Some(Ok(Opened::Foreign(bytes))) => (bytes, true),
            _ => return check.would_lose(source.path(), what).map(|()| None),
        };
        let (path, output) = (source.path().to_owned(), output.clone());
        Ok(Some(Self {
            path,
            is_read: !source.in_folder(),
            is_remade: false,
            output,
            bytes,
            is_foreign,
            check,
        }))
    }

    /// Whether it is this source.
    pub fn is(&self, source: &Source) -> bool {
        is_same_file(source.path(), &self.output)
    }

    /// Decodes what it holds, once. It fails if `choice` would leave out some of that.
    pub fn take_sketches(&mut self, choice: &Choice) -> Result<Stored> {
        let bytes = std::mem::take(&mut self.bytes);
        let stored = match self.is_foreign {
            false => Stored::from_bytes(&bytes),
            true => match foreign::read_part(&bytes, choice) {
                Ok((_, left_out)) if !left_out.is_empty() => {
                    return Err(self.refusal(foreign::listed(left_out).into()));
                }
                read => read.and_then(|(entries, _)| Stored::from_entries(entries)),
            },
        };
        stored.context(|| message!("<output> would overwrite the input {}", self.path.display()))
    }

    /// Replaces it with `made`, unless that would lose something of `old`, which is what it holds.
    /// `sample` stands in for the hashes of a result that drops items on request, as `subtract` does.
    pub fn commit(
        &self,
        job: &Job,
        old: &Stored,
        made: &Stored,
        sample: Option<&AnySketch>,
        format: Option<SketchFormat>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        made.write_as(format, &mut bytes)?;
        let new = match format {
            Some(_) => {
                let mut choice = Settings::default().choice(Some(made.like()));
                choice.k = made.like().to_scaled().ok().map(|it| it.max_len());
                Stored::from_entries(foreign::read(&bytes, &choice)?)?
            }
            None => Stored::from_bytes(&bytes)?,
        };
        match self.first_loss(job, old, &new, sample)? {
            // Sketching a folder of changing data again, into the same file, is a job of its own.
            Some(lost) if self.is_remade => {
                let start = message!(
                    "{} is not read, as it is the output; it is made anew, without ",
                    self.path.display()
                );
                job.reading.note(start + lost);
            }
            Some(lost) => return Err(self.refusal(lost)),
            None => {}
        }
        let mut out = Output::create(&self.output)?;
        out.write_all(&bytes).map_err(Error::of_io)?;
        self.check.commit(out)
    }

    fn first_loss(
        &self,
        job: &Job,
        old: &Stored,
        new: &Stored,
        sample: Option<&AnySketch>,
    ) -> Result<Option<Message>> {
        let loss = |old: &Entry, new: &Entry| {
            let kept = sample.unwrap_or(&new.sketch);
            let lost_items =
                || (!self.is_read && !holds(&new.sketch, &old.sketch)).then_some("the items");
            (lost_items().map(Message::from))
                .or_else(|| lost_hashes(&old.sketch, kept, &job.settings))
                .or_else(|| lost_details(old, new))
        };
        match old.members() {
            Some(0) => return Ok(None),
            Some(_) if job.grouping == Grouping::Union => {
                // The names go at the user's word, but a union can keep abundances.
                let mut union = Entry::new("", old.clone().into_union()?);
                let has_abundances = matches!(old, Stored::Foreign(all) if all.iter().all(|it| it.abundances.is_some()));
                union.abundances = has_abundances.then(Vec::new);
                return Ok(loss(&union, &new.member(0)).map(|it| it + " of its sketches"));
            }
            Some(count)
                if new.members().is_none() && (count > 1 || !matches!(new, Stored::Foreign(_))) =>
            {
                return Ok(Some(message!("its {} named sketches, which would become one", count)));
            }
            _ => {}
        }
        let (old_names, new_names) = (old.names(), new.names());
        let positions: HashMap<&str, usize> = new_names.iter().map(|it| &**it).zip(0..).collect();
        let path = self.path.display().to_string();
        for (at, name) in old_names.iter().enumerate() {
            let position = match old.members() {
                None if new.members().is_none() => Some(&0),
                // A single sketch joins a collection under its own name or its path.
                None => positions.get(&**name).or(positions.get(&*path)),
                Some(_) => positions.get(&**name),
            };
            let whose = match old.members() {
                None => "its sketch".to_owned(),
                Some(_) => format!("its sketch {}", excerpt(name.as_bytes())),
            };
            let Some(&position) = position else { return Ok(Some(whose.into())) };
            if let Some(lost) = loss(&old.member(at), &new.member(position)) {
                return Ok(Some(lost + " of " + whose));
            }
        }
        Ok(None)
    }

    /// The error for replacing it, if that would lose `lost`.
    pub fn refusal(&self, lost: Message) -> Error {
        let advice = match self.is_read {
            true => message!(": give <output> another file"),
            false => message!(
                ". In a folder, the output is not read: name it as an input too, or remove it first"
            ),
        };
        let start =
            message!("<output> would overwrite the input {}, and lose ", self.path.display());
        Error::usage(start + lost + advice)
    }
}

/// Whether `new` has every item of `old` that it has a place for.
fn holds(new: &AnySketch, old: &AnySketch) -> bool {
    if is_blank(old) || new == old {
        return true;
    }
    if new.hashes().is_some() {
        return old.subtract(new).is_ok_and(|rest| rest.hashes().is_empty());
    }
    let mut both = new.clone();
    both.merge(old).is_ok() && both == *new
}

/// What is lost if `new` is a smaller sample than `old`, and no setting asked for that.
fn lost_hashes(old: &AnySketch, new: &AnySketch, asked: &Settings) -> Option<Message> {
    if new.span() < old.span() && new.span().is_some() && new.span() != asked.window {
        return Some("the older items".into());
    }
    if let (Some(before), Some(after)) = (old.k(), new.k()) {
        let is_full = new.hashes().is_none_or(|it| it.len() >= after);
        let is_cut = after < before && is_full && asked.k != Some(after) && !old.is_empty();
        return is_cut.then(|| message!("all but {} of the {} hashes", after, before));
    }
    let (old, new) = (old.hashes()?, new.to_scaled().ok()?);
    // The threshold of a bottom-k sketch that has been made a scaled one is its own last hash.
    let kept = old.partition_point(|&hash| hash <= new.threshold());
    let asked_scale = asked.scaled.and_then(|it| Scaled::new(it, new.hash_function()).ok());
    let is_asked = asked_scale.is_some_and(|it| it.threshold() <= new.threshold())
        || asked.k.is_some_and(|k| k <= new.hashes().len());
    // A sketch of limited size lowers its threshold as it grows, and is no smaller for that.
    let is_limited =
        Tool::of(new.hash_function()) == Some(Tool::Theta) || new.hashes().len() >= new.max_len();
    let has_grown = is_limited && new.hashes().len() >= old.len();
    let all = old.len();
    (kept < all && !is_asked && !has_grown)
        .then(|| message!("{} of the {} hashes", all - kept, all))
}

/// What `old` has beside its hashes, and `new` lacks.
fn lost_details(old: &Entry, new: &Entry) -> Option<Message> {
    let has_counts = |it: &Entry| {
        let kind = it.sketch.kind();
        it.abundances.is_some()
            || matches!(kind, SketchKind::Rarity | SketchKind::MinCount | SketchKind::Window)
    };
    let is_dropped = |old: &str, new: &str| !old.is_empty() && old != new;
    let is_cut = new.sketch.hashes().map(<[_]>::len) < old.sketch.hashes().map(<[_]>::len);
    let details = [
        ("the abundances", old.abundances.is_some() && !has_counts(new)),
        ("the counts", has_counts(old) && !has_counts(new)),
        // Counts in no known order cannot follow their hashes through a cut that was asked for.
        ("the counts", old.has_unordered_counts() && !new.has_unordered_counts() && !is_cut),
        ("the window", old.sketch.span().is_some() && new.sketch.span().is_none()),
        ("the name", is_dropped(&old.name, new.label())),
        ("the comment", is_dropped(&old.comment, &new.comment)),
        ("the file name", is_dropped(&old.filename, &new.filename) && old.filename != new.name),
        ("the length", old.length > 0 && new.length == 0),
    ];
    details.into_iter().find(|it| it.1).map(|it| it.0.into())
}
