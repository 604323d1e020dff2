//! What the shingler needs to know about a character, looked up once and then cached.

use std::iter::once;
use std::sync::OnceLock;

use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfkc_quick};
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

/// The part that a character plays in words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::key) enum Class {
    /// Joins the letters beside it.
    Letter,
    /// Joins whatever word it follows.
    Mark,
    /// A word by itself.
    Single,
    /// Left out without ending the word, like a soft hyphen.
    Invisible,
    Space,
    /// Ends a word, but is not white space.
    Punctuation,
}

/// A character as the splitter takes it.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub(in crate::key) struct Character {
    /// Its UTF-8 is the first `length` of these.
    pub bytes: [u8; 4],
    pub length: u8,
    pub class: Class,
}

impl Character {
    pub(super) const SPACE: Self = Self::of_byte(b' ', Class::Space);

    pub(super) const fn of_byte(byte: u8, class: Class) -> Self {
        Self { bytes: [byte, 0, 0, 0], length: 1, class }
    }

    fn new(character: char) -> Self {
        let mut bytes = [0; 4];
        let length = character.encode_utf8(&mut bytes).len() as u8;
        Self { bytes, length, class: class(character) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub plain: Character,
    /// NFKC never joins or reorders it with what comes before.
    pub boundary: bool,
    /// Its folded form when it stands alone, if that is one character.
    pub folded: Option<Character>,
}

/// Pages of 256 characters, through the three planes in everyday use.
static PAGES: [OnceLock<Box<[Traits; 256]>>; 0x300] = [const { OnceLock::new() }; 0x300];

#[inline(always)]
pub(super) fn traits(character: char) -> Traits {
    let code = u32::from(character);
    let Some(page) = PAGES.get(code as usize >> 8) else { return look_up(character) };
    // No page that holds a character holds a surrogate.
    let entry = |low: usize| look_up(char::from_u32(code & !255 | low as u32).unwrap_or_default());
    page.get_or_init(|| Box::new(std::array::from_fn(entry)))[code as usize & 255]
}

/// NFKC, then lower case. Final sigma becomes sigma, so that case never depends on context.
pub(super) fn fold(text: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    text.nfkc().flat_map(char::to_lowercase).map(|it| if it == 'ς' { 'σ' } else { it })
}

#[cold]
fn look_up(character: char) -> Traits {
    let first = once(character).nfkd().next().unwrap_or(character);
    let boundary =
        canonical_combining_class(first) == 0 && is_nfkc_quick(once(first)) == IsNormalized::Yes;
    let mut folded = fold(once(character));
    let folded = folded.next().filter(|_| folded.next().is_none()).map(Character::new);
    Traits { plain: Character::new(character), boundary, folded }
}

fn class(character: char) -> Class {
    use {GeneralCategory as Category, GeneralCategoryGroup as Group};
    if character.is_whitespace() {
        return Class::Space;
    }
    match (character.general_category_group(), character.general_category()) {
        (Group::Mark, _) => Class::Mark,
        (_, Category::OtherSymbol) => Class::Single,
        // The zero-width space is how unspaced scripts mark the end of a word.
        (_, Category::Format) if character != '\u{200B}' => Class::Invisible,
        (Group::Letter, _) | (_, Category::LetterNumber) if is_unspaced(character) => Class::Single,
        (Group::Letter | Group::Number, _) | (_, Category::PrivateUse | Category::Unassigned) => {
            Class::Letter
        }
        _ => Class::Punctuation,
    }
}

/// Whether the character lies in a block of a script that is written without spaces.
fn is_unspaced(character: char) -> bool {
    matches!(
        u32::from(character),
        0x0E00..=0x109F // Thai, Lao, Tibetan, Myanmar
        | 0x1780..=0x17FF // Khmer
        | 0x1950..=0x1AAF // Tai Le, New Tai Lue, Buginese, Tai Tham
        | 0x1B00..=0x1B7F // Balinese
        | 0x3000..=0x312F // ideographic marks, kana, Bopomofo
        | 0x31A0..=0xA4CF // more Bopomofo and kana, Han, Yi
        | 0xA980..=0xA9FF // Javanese, more Myanmar
        | 0xAA60..=0xAADF // more Myanmar, Tai Viet
        | 0xF900..=0xFAFF // compatibility Han
        | 0xFF66..=0xFF9F // half-width kana
        | 0x17000..=0x1B2FF // Tangut, Khitan, historic kana, Nüshu
        | 0x20000..=0x3FFFF // more Han
    )
}
