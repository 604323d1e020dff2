//! Word and character shingles, against their definition and across every buffer split.
#![cfg(feature = "text")]

use minwise::{ErrorKind, Items, Key, Shingler};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use unicode_normalization::UnicodeNormalization;
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

const KINDS: [fn(u8) -> Items; 4] = [Items::Words, Items::Chars, Items::RawWords, Items::RawChars];

/// Characters that normalisation or splitting treats specially.
const AWKWARD: &str = "éÉeßẞİΣςσǅﬁ½²Ａ，ｶﾞﾟか\u{3099}漢字ก\u{E31}\u{E33}ᄀ\u{1161}\u{11A8}가\u{301}\u{323}\u{338}\u{344}\
    \u{F73}\u{9C7}\u{9BE}=<😀\u{FE0F}\u{200D}\u{200B}\u{AD}\u{A0}\u{3000}\u{85}’—€™¨я٣\u{E000}\u{E0067}𠀀";

fn keys_of<T: Key>(shingles: &[T]) -> Vec<u64> {
    shingles.iter().map(Key::key).collect()
}

fn cut(items: Items, text: impl AsRef<[u8]>) -> Vec<u64> {
    Shingler::new(items).unwrap().keys(text)
}

/// The definition of a word, for the scripts in [`AWKWARD`].
fn plain_words(text: &str) -> Vec<String> {
    let mut marked = String::new();
    let mut single = false;
    for c in text.chars() {
        let unspaced =
            matches!(c, '\u{E00}'..='\u{FFF}' | '\u{3040}'..='\u{9FFF}' | 'ｦ'..='ﾟ' | '𠀀');
        let (was_single, category) = (single, c.general_category());
        if c.general_category_group() == GeneralCategoryGroup::Mark {
            marked.push(c);
        } else if category == GeneralCategory::Format && c != '\u{200B}' {
            continue;
        } else {
            single = unspaced || category == GeneralCategory::OtherSymbol;
            let kept = single || c.is_alphanumeric() || category == GeneralCategory::PrivateUse;
            if single || was_single || !kept {
                marked.push(' ');
            }
            marked.extend(kept.then_some(c));
        }
    }
    marked.split_whitespace().map(String::from).collect()
}

fn reference(items: Items, text: &str) -> Vec<u64> {
    let text = match items {
        Items::Words(_) | Items::Chars(_) => {
            text.nfkc().collect::<String>().to_lowercase().replace('ς', "σ")
        }
        _ => text.to_owned(),
    };
    let collapsed = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let (units, n, joint) = match items {
        Items::Words(n) | Items::RawWords(n) => (plain_words(&text), n, " "),
        Items::Chars(n) | Items::RawChars(n) => {
            (collapsed.chars().map(String::from).collect(), n, "")
        }
        _ => unreachable!(),
    };
    match units.len().min(n.into()) {
        0 if collapsed.is_empty() => vec![],
        0 => vec![collapsed.key()],
        n => units.windows(n).map(|shingle| shingle.join(joint).key()).collect(),
    }
}

fn in_pieces(shingler: &mut Shingler, bytes: &[u8], size: usize) -> Vec<u64> {
    let mut keys = Vec::new();
    bytes.chunks(size).for_each(|piece| shingler.push(piece, &mut keys));
    shingler.finish(&mut keys);
    keys
}

fn text() -> impl Strategy<Value = String> {
    let awkward = prop::sample::select(AWKWARD.chars().collect::<Vec<_>>());
    let fragment = prop_oneof![
        6 => awkward.prop_map(String::from),
        2 => "[a-zA-Z0-9 ]{1,40}",
        2 => "[\\x00-\\x7F]{1,20}",
        1 => "[ \\t\\r\\n.]{1,12}",
    ];
    let repeats = prop_oneof![9 => Just(1), 1 => 1..60usize];
    (prop::collection::vec(fragment, 0..40), repeats)
        .prop_map(|(parts, times)| vec![parts.concat(); times].join("."))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn shingles_follow_the_definition(text in text(), kind in 0..4usize, n in 1..8u8, size in 1..200usize) {
        let mut shingler = Shingler::new(KINDS[kind](n)).unwrap();
        let expected = reference(shingler.items(), &text);
        prop_assert_eq!(&shingler.keys(&text), &expected);
        prop_assert_eq!(&in_pieces(&mut shingler, text.as_bytes(), size), &expected);
        prop_assert_eq!(&in_pieces(&mut shingler, text.as_bytes(), 1), &expected);
    }

    #[test]
    fn a_folded_record_follows_the_definition(text in text(), space in prop_oneof![0..3usize, Just(5000)], size in 1..200usize) {
        let text = format!("{0}{text}{0}", " ".repeat(space));
        let folded = text.nfkc().collect::<String>().to_lowercase().replace('ς', "σ");
        let expected = Vec::from_iter(Some(folded.trim()).filter(|it| !it.is_empty()).map(Key::key));
        let mut shingler = Shingler::new(Items::Folded).unwrap();
        prop_assert_eq!(&shingler.keys(&text), &expected);
        prop_assert_eq!(&in_pieces(&mut shingler, text.as_bytes(), size), &expected);
    }

    #[test]
    fn broken_utf8_gives_the_same_keys_in_pieces(text in text(), damage: Vec<(usize, u8)>, kind in 0..4usize, size in 1..20usize) {
        let mut bytes = text.into_bytes();
        for (at, byte) in damage {
            bytes.insert(at % (bytes.len() + 1), byte | 0x80);
        }
        let mut shingler = Shingler::new(KINDS[kind](2)).unwrap();
        prop_assert_eq!(in_pieces(&mut shingler, &bytes, size), shingler.keys(&bytes));
    }
}

#[test]
fn every_character_folds_in_a_stream_as_in_the_whole_text() {
    let text: String = ('\0'..'\u{30000}').flat_map(|c| ['e', c, '\u{301}', c]).collect();
    assert!(cut(Items::Chars(1), &text) == reference(Items::Chars(1), &text));
    let decomposed: String = ('\0'..'\u{30000}').nfd().collect();
    assert!(cut(Items::Chars(1), &decomposed) == reference(Items::Chars(1), &decomposed));
}

#[test]
fn a_byte_is_stray_exactly_where_the_standard_library_says_so() {
    let edges = [0x41, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0];
    let mut shingler = Shingler::new(Items::RawChars(1)).unwrap();
    for (first, second) in (0x80..=0xFF).flat_map(|it| edges.map(|second| (it, second))) {
        for third in edges {
            let bytes = [b'a', first, second, third, 0xBF, b'z'];
            let mut expected = Vec::new();
            for part in bytes.utf8_chunks() {
                let valid = part.valid().replace(char::is_whitespace, " ");
                expected.extend(valid.chars().map(|it| it.to_string().key()));
                expected.extend(part.invalid().iter().map(|&it| [it].key()));
            }
            assert_eq!(shingler.keys(bytes), expected, "{bytes:X?}");
        }
    }
}

#[test]
fn a_split_does_not_show() {
    let mut shingler = Shingler::new(Items::Chars(3)).unwrap();
    let mut keys = Vec::new();
    shingler.push("ab", &mut keys);
    shingler.push("cde", &mut keys);
    shingler.finish(&mut keys);
    assert_eq!(keys, keys_of(&["abc", "bcd", "cde"]));

    let text =
        "A long plain opening, then cafe\u{301} ﬁn, 東京 and 😀 to close the sentence.".as_bytes();
    for kind in KINDS {
        let mut shingler = Shingler::new(kind(3)).unwrap();
        for at in 0..=text.len() {
            keys.clear();
            shingler.push(&text[..at], &mut keys);
            shingler.push_document(&text[at..], &mut keys);
            assert_eq!(keys, shingler.keys(text), "{shingler:?} at {at}");
        }
    }
}

#[test]
fn words_of_many_scripts() {
    let cases: [(&str, &[&str]); 9] = [
        ("Route 66, don't_stop", &["route", "66", "don", "t", "stop"]),
        ("CAFE\u{301} ﬁn Ｘ２", &["café", "fin", "x2"]),
        ("ΟΔΟΣ οδος", &["οδοσ", "οδοσ"]),
        ("東京へ2024年", &["東", "京", "へ", "2024", "年"]),
        ("กินข้าว", &["กิ", "น", "ข้", "า", "ว"]),
        ("हिन्दी भाषा", &["हिन्दी", "भाषा"]),
        ("한국어 문장", &["한국어", "문장"]),
        ("good👍👍job", &["good", "👍", "👍", "job"]),
        ("hy\u{AD}phen", &["hyphen"]),
    ];
    for (text, words) in cases {
        assert_eq!(cut(Items::Words(1), text), keys_of(words), "{text}");
    }
    assert_eq!(cut(Items::RawWords(2), "The ﬁn, END"), keys_of(&["The ﬁn", "ﬁn END"]));
    assert_eq!(cut(Items::Words(1), b"caf\xE9 caf\xE8"), keys_of(&[b"caf\xE9", b"caf\xE8"]));
}

#[test]
fn short_documents_stay_distinct() {
    assert_eq!(cut(Items::Words(5), "Two words."), ["two words".key()]);
    assert_eq!(cut(Items::Chars(5), " Ab\r\n"), ["ab".key()]);
    assert_eq!(cut(Items::Words(5), " :-)  !\n"), [":-) !".key()]);
    let rule = "-".repeat(100_000);
    assert_eq!(cut(Items::Words(5), &rule), [rule.key()]);
    for kind in KINDS {
        assert_eq!(cut(kind(2), ""), []);
        assert_eq!(cut(kind(2), " \r\n"), []);
    }
}

#[test]
fn an_endless_word_or_pile_of_marks_is_cut() {
    let word = "x".repeat(65_536);
    let text = format!("a {word}{word}yz b");
    let mut shingler = Shingler::new(Items::Words(1)).unwrap();
    for size in [1, 1000, 1 << 20] {
        let keys = in_pieces(&mut shingler, text.as_bytes(), size);
        assert_eq!(keys, keys_of(&["a", &word, &word, "yz", "b"]));
    }
    let mut keys = Vec::new();
    shingler.push("\u{301}".repeat(100_000), &mut keys);
    assert_eq!(keys.len(), 3);
}

/// The values are from the C library of xxHash.
#[test]
fn known_keys_of_folded_records() {
    for spelling in ["Zoë@x.org", "zoe\u{308}@x.org ", "\u{3000}ＺＯË@X.ORG\r\n"] {
        assert_eq!(cut(Items::Folded, spelling), [2015735131236267523]);
    }
    assert_eq!(cut(Items::Folded, "A  B"), [10081968089085814611]);
    assert_eq!(cut(Items::Folded, b" A\xFF "), [b"a\xFF".key()]);
    assert!(cut(Items::Folded, " \u{A0}\t").is_empty());
    let spaced = format!("a{}b", " ".repeat(10_000));
    assert_eq!(cut(Items::Folded, &spaced), [spaced.key()]);
}

#[test]
fn other_items_are_refused() {
    for items in [Items::Keys, Items::Lines, Items::Ints, Items::Words(0), Items::Kmers(65)] {
        assert_eq!(Shingler::new(items).unwrap_err().kind(), ErrorKind::InvalidArgument);
    }
}
