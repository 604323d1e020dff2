//! Characters to units: words, or characters with their white space collapsed.

use xxhash_rust::xxh3::Xxh3Default;

use super::ascii::Scanner;
use super::unicode::{Character, Class, traits};
use super::units::Units;
use super::window::Window;

/// A word ends once it holds this many bytes, which bounds memory.
const LONGEST_WORD: usize = 1 << 16;

#[derive(Clone)]
pub(in crate::key) struct Splitter {
    words: bool,
    fold: bool,
    window: Window,
    scanner: Scanner,
    /// The open word takes marks but no more letters.
    single: bool,
    spacing: Spacing,
    /// The text so far, while it has no word.
    wordless: Xxh3Default,
}

/// Where text stands when its white space is collapsed and trimmed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spacing {
    Start,
    AfterText,
    AfterSpace,
}

impl Splitter {
    pub(super) fn new(words: bool, fold: bool, length: usize) -> Self {
        Self {
            words,
            fold,
            window: Window::new(length, words),
            scanner: Scanner::new(words, fold),
            single: false,
            spacing: Spacing::Start,
            wordless: Xxh3Default::new(),
        }
    }

    fn needs_care(&self, next: u8, ahead: usize) -> bool {
        if self.window.is_empty() {
            return !next.is_ascii_alphanumeric();
        }
        self.window.open_length() + ahead >= LONGEST_WORD
    }

    fn push_other(&mut self, character: Character) {
        let class = character.class;
        if !self.words {
            if self.space_before(class) {
                self.window.push_character(Character::SPACE);
            }
            if class != Class::Space {
                self.window.push_character(character);
            }
            return;
        }
        match class {
            Class::Letter | Class::Single | Class::Mark => {
                if class == Class::Single || (self.single && class == Class::Letter) {
                    self.end_word();
                    self.single = class == Class::Single;
                }
                self.window.extend(character);
                if self.window.open_length() >= LONGEST_WORD {
                    self.end_word();
                }
            }
            _ if self.window.is_empty() => {
                self.note_wordless(&character.bytes[..character.length.into()], class)
            }
            Class::Invisible => {}
            Class::Space | Class::Punctuation => self.end_word(),
        }
    }

    /// Whether a collapsed space is due before this character.
    #[inline]
    fn space_before(&mut self, class: Class) -> bool {
        let before = self.spacing;
        self.spacing = match (class, before) {
            (Class::Space, Spacing::Start) => Spacing::Start,
            (Class::Space, _) => Spacing::AfterSpace,
            _ => Spacing::AfterText,
        };
        (before, self.spacing) == (Spacing::AfterSpace, Spacing::AfterText)
    }

    fn note_wordless(&mut self, character: &[u8], class: Class) {
        if self.space_before(class) {
            self.wordless.update(b" ");
        }
        if class != Class::Space {
            self.wordless.update(character);
        }
    }

    #[inline]
    fn end_word(&mut self) {
        self.window.end_word();
        self.single = false;
    }
}

impl Units for Splitter {
    /// A shorter one is not worth setting up vectors for.
    const SHORT_RUN: usize = 8;

    #[inline(always)]
    fn push(&mut self, character: Character) {
        let inside_word = self.words && !self.single && character.class == Class::Letter;
        if inside_word && self.window.open_length() + 4 < LONGEST_WORD {
            self.window.extend(character);
        } else {
            self.push_other(character);
        }
    }

    fn push_ascii(&mut self, mut ascii: &[u8]) {
        // The start of a document, and a word near the limit, go a character at a time.
        while let [byte, rest @ ..] = ascii
            && self.needs_care(*byte, ascii.len())
        {
            let byte = if self.fold { byte.to_ascii_lowercase() } else { *byte };
            self.push(traits(byte.into()).plain);
            ascii = rest;
        }
        if ascii.is_empty() {
            return;
        }
        let (text, tokens) = self.scanner.scan(ascii);
        let (joins, open) = (text[0] != b' ', text[ascii.len() - 1] != b' ');
        if self.words {
            if std::mem::take(&mut self.single) || !joins {
                self.window.end_word();
            }
            self.window.push_words(text, tokens, open);
        } else {
            if !tokens.is_empty() && (self.spacing == Spacing::AfterSpace || !joins) {
                self.window.push_character(Character::SPACE);
            }
            self.window.push_characters(text, tokens);
            self.spacing = if open { Spacing::AfterText } else { Spacing::AfterSpace };
        }
    }

    fn drain(&mut self, keys: &mut Vec<u64>) {
        self.window.drain(keys);
    }

    fn finish(&mut self, keys: &mut Vec<u64>) {
        if self.spacing != Spacing::Start {
            if self.window.is_empty() {
                keys.push(self.wordless.digest());
            }
            self.wordless.reset();
            self.spacing = Spacing::Start;
        }
        self.end_word();
        self.window.finish(keys);
    }
}
