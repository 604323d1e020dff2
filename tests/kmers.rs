//! K-mers of DNA and of proteins, against their definitions.

use minwise::{Items, Key, Shingler};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn reference(k: usize, dna: &str) -> Vec<u64> {
    let bases = dna.split_whitespace().collect::<String>().to_uppercase().replace('U', "T");
    let codes: Vec<Option<usize>> = bases.chars().map(|base| "ACGT".find(base)).collect();
    let pack = |packed: u128, code: usize| packed << 2 | code as u128;
    let key = |kmer: Vec<usize>| {
        let reverse = kmer.iter().rev().map(|code| 3 - code).fold(0, pack);
        let canonical = kmer.into_iter().fold(0, pack).min(reverse);
        if k <= 32 { canonical as u64 } else { canonical.to_le_bytes().key() }
    };
    codes.windows(k).filter_map(|kmer| kmer.iter().copied().collect()).map(key).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn kmers_follow_the_definition(dna in "([ACGTUacgtu]{0,90}[Nn\\r\\n\\n RU-]?){0,8}", k in 1..=64u8, size in 1..150usize) {
        let mut shingler = Shingler::new(Items::Kmers(k)).unwrap();
        let mut keys = Vec::new();
        dna.as_bytes().chunks(size).for_each(|piece| shingler.push(piece, &mut keys));
        shingler.finish(&mut keys);
        prop_assert_eq!(&keys, &reference(k.into(), &dna));
        prop_assert_eq!(keys, shingler.keys(&dna));
    }

    #[test]
    fn proteins_follow_the_definition(
        protein in "([AC-IK-WYac-ik-wy]{0,90}[BJXZx*é\\r\\n\\n -]?){0,8}",
        times in prop_oneof![9 => Just(1), 1 => Just(20)],
        k in prop_oneof![1..12u8, 1..=64u8],
        size in 1..150usize,
    ) {
        let protein = protein.repeat(times);
        let letters = protein.split_whitespace().collect::<String>().to_uppercase();
        let whole = |kmer: &&[u8]| kmer.iter().all(|it| b"ACDEFGHIKLMNPQRSTVWYUO".contains(it));
        let expected = Vec::from_iter(letters.as_bytes().windows(k.into()).filter(whole).map(Key::key));
        let mut shingler = Shingler::new(Items::AminoAcids(k)).unwrap();
        let mut keys = Vec::new();
        protein.as_bytes().chunks(size).for_each(|piece| shingler.push(piece, &mut keys));
        shingler.finish(&mut keys);
        prop_assert_eq!(&keys, &expected);
        prop_assert_eq!(shingler.keys(&protein), expected);
    }
}

#[test]
fn every_byte_is_a_base_white_space_or_a_break_at_every_place_in_a_vector() {
    let dna = "GATTACAcgtCCGGTTAAgcatTGCATCGGAC".repeat(4);
    let mut shingler = Shingler::new(Items::Kmers(5)).unwrap();
    for (byte, at) in (0..=255).flat_map(|byte| (4..40).map(move |at| (byte, at))) {
        let mut bytes = dna.clone().into_bytes();
        bytes[at] = byte;
        assert_eq!(shingler.keys(&bytes), reference(5, &String::from_utf8_lossy(&bytes)));
    }
}

#[test]
fn known_keys() {
    let mut three = Shingler::new(Items::Kmers(3)).unwrap();
    assert_eq!(three.keys("ACGT"), [0b00_01_10, 0b00_01_10]);
    assert_eq!(three.keys("ttt"), [0]);
    assert_eq!(three.keys("ACNGT"), []);
    assert_eq!(three.keys("A"), [], "no k-mer spans two records");
    let mut longest = Shingler::new(Items::Kmers(32)).unwrap();
    assert_eq!(longest.keys("G".repeat(32)), [0x5555_5555_5555_5555]);
}

/// The values are from the C library of xxHash.
#[test]
fn known_keys_of_long_kmers_rna_and_proteins() {
    let keys = |items: &str, text: &str| Shingler::new(items.parse().unwrap()).unwrap().keys(text);
    let dna = "ACGTTGCAAGGCTTAACCGGATATCGCGTAGGCTAGCTTAGGCATCGATCGGATTACAGCATTG";
    assert_eq!(keys("kmers:33", dna)[0], 12887989739796316267);
    assert_eq!(keys("kmers:51", dna)[0], 3644833290256136311);
    assert_eq!(keys("kmers:64", dna), [17571042268323528780]);
    assert_eq!(keys("kmers:21", &dna.replace('T', "U")), keys("kmers:21", dna));
    assert_eq!(keys("aa:9", "MKTAY\niakqr*"), [10689247087401337051, 2452774282042469966]);
}
