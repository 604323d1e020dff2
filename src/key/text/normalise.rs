//! NFKC and lower case over a stream.
//!
//! Text is cut before each character that cannot interact with what precedes it. The segments are
//! folded one by one, which gives the same result as folding the whole.

use super::unicode::{Character, fold, traits};
use super::units::Units;

/// A longer pile of combining marks is folded in parts. Unicode's stream-safe text allows 30.
const LONGEST_SEGMENT: usize = 256;

#[derive(Clone)]
pub(super) struct Normaliser {
    enabled: bool,
    /// The usual segment: one character, which folds to one.
    lone: Option<(char, Character)>,
    /// Any other segment.
    segment: Vec<char>,
}

impl Normaliser {
    pub(super) fn new(enabled: bool) -> Self {
        Self { enabled, lone: None, segment: Vec::new() }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, character: char, out: &mut impl Units) {
        let traits = traits(character);
        if !self.enabled {
            return out.push(traits.plain);
        }
        if traits.boundary || self.segment.len() == LONGEST_SEGMENT {
            self.flush(out);
            if let Some(folded) = traits.folded {
                self.lone = Some((character, folded));
                return;
            }
        }
        self.segment.extend(self.lone.take().map(|lone| lone.0));
        self.segment.push(character);
    }

    /// Passes on what is held. The next character starts a segment.
    #[inline(always)]
    pub(super) fn flush(&mut self, out: &mut impl Units) {
        if let Some((_, folded)) = self.lone.take() {
            out.push(folded);
        } else if !self.segment.is_empty() {
            self.fold_segment(out);
        }
    }

    #[inline(never)]
    fn fold_segment(&mut self, out: &mut impl Units) {
        fold(self.segment.drain(..)).for_each(|character| out.push(traits(character).plain));
    }
}
