//! The files to read, and the settings that they and the job agree on.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use minwise::{AnySketch, Items, Sketch};

use super::collection_file::CollectionFile;
use super::function::Tool;
use super::job::{Grouping, Job};
use super::replace::ReplacedInput;
use super::settings::is_blank;
use super::stored::{Loaded, Stored};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::foreign;
use crate::input::content::{Content, Input, ValueType};
use crate::input::format::Format;
use crate::input::source::Source;
use crate::message::message;
use crate::options::{Reading, locked};
use crate::write::replace::is_same_file;

/// Of a job with up to this many inputs, a stored sketch is held and not decoded twice.
const FEW: usize = 4;

/// A file to read.
pub(super) struct InputFile {
    pub source: Source,
    /// If it was named itself and is a collection, the number of its members.
    pub members: Option<usize>,
    /// The same collection, if its members can be read one by one.
    pub collection: Option<CollectionFile>,
    /// Its content, if it has been opened and cannot be again, or only at a high cost.
    held: Mutex<Option<Loaded>>,
}

impl InputFile {
    /// Keeps `content` for the next [`Inputs::load`].
    pub fn hold(&self, content: Loaded) {
        *locked(&self.held) = Some(content);
    }
}

/// The files of a [`Job`], with their settings settled. Only one of the methods that read them may
/// be called, since a pipe can be read only once.
pub struct Inputs<'a> {
    pub(super) job: &'a Job,
    pub(super) reading: Reading,
    /// The files of each of the job's inputs.
    pub(super) files: Vec<Vec<InputFile>>,
    /// The sketch of a raw input that has no items.
    pub(super) empty: AnySketch,
    /// The input that is also the output, and what it holds.
    pub(super) replaced: Option<(ReplacedInput, Stored)>,
    /// Whether the kind of item was chosen by the format of the first input.
    pub(super) guessed: bool,
    /// The types of the values of the raw inputs so far, each with the first input that has it.
    pub(super) seen: Mutex<Vec<(ValueType, String)>>,
}

/// What the first file of each input says of the settings.
#[derive(Default)]
struct Evidence {
    /// The first stored sketch, emptied and cut down to the settings.
    stored: Option<AnySketch>,
    /// The items of the first stored sketch that is not blank.
    stored_items: Option<Items>,
    /// The items that the first raw input with content calls for, if its format says.
    raw_items: Option<Option<Items>>,
    /// The items that the name or the schema of an input with no content calls for.
    void_items: Option<Items>,
}

impl Evidence {
    /// Looks at one file. False if it has no content, so that the next should be seen too.
    fn look(&mut self, file: &mut InputFile, job: &Job, reading: &Reading) -> Result<bool> {
        let (source, settings) = (&file.source, &job.settings);
        let choice = settings.choice(self.stored.as_ref());
        let mut see_stored = |like: &AnySketch, is_blank: bool| {
            if self.stored.is_none() {
                self.stored = Some(settings.empty_like(like, reading).context(|| source.name())?);
            }
            self.stored_items = self.stored_items.or((!is_blank).then(|| like.items()));
            Ok::<_, Error>(!is_blank)
        };
        if let Some(collection) = CollectionFile::open(source)? {
            see_stored(collection.catalog.template(), false)?;
            if !source.in_folder() {
                (file.members, file.collection) =
                    (Some(collection.catalog.len()), Some(collection));
            }
            return Ok(true);
        }
        let content = Loaded::open(source, reading, settings.asked_items(), &choice)?;
        let has_content = match &content {
            Loaded::Stored(stored) => {
                file.members = stored.members().filter(|_| !source.in_folder());
                see_stored(stored.like(), matches!(&**stored, Stored::Sketch(it) if is_blank(it)))?
            }
            Loaded::Raw(input) if input.lacks_values() => {
                self.void_items = self.void_items.or(input.own_items());
                false
            }
            Loaded::Raw(input) => {
                self.raw_items = self.raw_items.or(Some(input.own_items()));
                true
            }
        };
        let is_worth_holding = matches!(content, Loaded::Stored(_)) && job.inputs.len() <= FEW;
        if source.size().is_none() || file.members.is_some() || is_worth_holding {
            file.hold(content);
        }
        Ok(has_content)
    }
}

impl<'a> Inputs<'a> {
    pub(super) fn new(job: &'a Job) -> Result<Self> {
        let (settings, mut reading) = (&job.settings, job.reading.clone());
        settings.check()?;
        let fresh = settings.fresh()?;
        (reading.label, reading.spells_uuids) =
            (None, matches!(settings.asked_items(), Some(Items::Lines | Items::Folded)));
        if let Grouping::By(names) = &job.grouping {
            if names.is_empty() {
                return Err(Error::usage(message!("<by> needs a name")));
            }
            reading.labels.clone_from(names);
        }
        let mut sources = sources_of(&job.inputs, &reading)?;
        let replaced = ReplacedInput::find(job, &sources)?;
        // A second run must not read the output of the first.
        if let Some(output) = job.output.as_ref().filter(|it| it.is_file()) {
            let is_output = |it: &Source| it.in_folder() && is_same_file(it.path(), output);
            sources.iter_mut().for_each(|files| files.retain(|it| !is_output(it)));
        }
        let file =
            |source| InputFile { source, members: None, collection: None, held: None.into() };
        let mut files: Vec<Vec<_>> =
            sources.into_iter().map(|it| it.into_iter().map(file).collect()).collect();

        let mut evidence = Evidence::default();
        for of_input in &mut files {
            for file in of_input {
                if evidence.look(file, job, &reading)? {
                    break;
                }
            }
        }
        let sizes = files.iter().flatten().map(|file| file.source.size());
        reading.observer().stage("reading", sizes.sum());

        let Evidence { stored, stored_items, raw_items, void_items } = evidence;
        let is_all_raw = stored.is_none() && raw_items.is_some();
        let given = settings.asked_items().or(stored_items).or(settings.tool.and_then(Tool::items));
        let items = given.or(raw_items.unwrap_or(void_items)).unwrap_or(Items::Lines);
        let empty = stored.unwrap_or(fresh).with_items(items)?;
        settings.warn_of_small_k(&empty, &reading);
        let choice = settings.choice(Some(&empty));
        let replaced = replaced.map(|mut it| {
            it.is_remade = !it.is_read && is_all_raw;
            it.take_sketches(&choice).map(|old| (it, old))
        });
        let replaced = replaced.transpose()?;
        Ok(Self {
            job,
            reading,
            files,
            empty,
            replaced,
            guessed: given.is_none(),
            seen: Mutex::default(),
        })
    }

    /// The input that the job's output would replace, if any. It is a stored sketch or collection.
    pub fn replaced_input(&self) -> Option<&Path> {
        self.replaced.as_ref().map(|it| &*it.0.path)
    }

    /// An empty sketch with the settings of those that will be made.
    pub fn template(&self) -> &AnySketch {
        &self.empty
    }

    /// Whether one of the job's inputs is a stored collection. One within a folder does not count.
    pub fn has_collection(&self) -> bool {
        self.all_files().iter().any(|file| file.members.is_some())
    }

    /// Whether the grouping calls for named sets, and not for one set of everything.
    pub fn is_split(&self) -> bool {
        match self.job.grouping {
            Grouping::Auto => self.has_collection(),
            ref other => *other != Grouping::Union,
        }
    }

    pub(super) fn all_files(&self) -> Vec<&InputFile> {
        self.files.iter().flatten().collect()
    }

    /// Cuts a stored sketch down to the settings, and checks it against the other inputs.
    pub(super) fn conform(&self, stored: AnySketch) -> Result<AnySketch> {
        self.job.settings.conform(stored, self.empty.hash_function(), self.empty.items())
    }

    pub(super) fn load(&self, file: &InputFile, reading: &Reading) -> Result<Loaded> {
        let (held, items) = (locked(&file.held).take(), self.empty.items());
        let choice = self.job.settings.choice(Some(&self.empty));
        let open =
            || Loaded::open(&file.source, reading, (!self.guessed).then_some(items), &choice);
        let content = held.map_or_else(open, Ok)?;
        if let Loaded::Raw(input) = &content {
            if let (Content::Text(text), Some(_), None) =
                (&input.content, items.kmer_length(), reading.format)
                && input.format() == Format::Lines
            {
                foreign::check_not_paths(text.buffer.data()).map_err(|it| it.at(input.name()))?;
            }
            self.check_kind(input)?;
        }
        Ok(content)
    }

    /// Says so if a stored file is about to be used without its abundances.
    pub(super) fn note_unused_abundances(&self, file: &InputFile, stored: &Stored) {
        if matches!(stored, Stored::Foreign(all) if all.iter().any(|it| it.abundances.is_some())) {
            let name = file.source.name();
            let note =
                message!("{} has abundances, which are not used: each hash counts once", name);
            self.reading.remark("abundances", note);
        }
    }

    /// Opens a file that has been seen to be raw.
    pub(super) fn load_raw(&self, file: &InputFile, reading: &Reading) -> Result<Input> {
        let Loaded::Raw(input) = self.load(file, reading)? else {
            let cause = format!("{} changed while it was read", file.source.name());
            return Err(Error::new(ErrorKind::Changed, cause));
        };
        Ok(input.with_keyer(self.empty.hash_function().keyer()))
    }
}

/// The files of each of the job's inputs, without what sourmash keeps beside its signatures.
pub(super) fn sources_of(inputs: &[PathBuf], reading: &Reading) -> Result<Vec<Vec<Source>>> {
    inputs.iter().try_for_each(|path| foreign::check_folder(path))?;
    let mut sources = Source::of_each(inputs, reading)?;
    let is_manifest = |it: &Source| it.in_folder() && it.path().ends_with(foreign::MANIFEST);
    sources.iter_mut().for_each(|files| files.retain(|it| !is_manifest(it)));
    Ok(sources)
}
