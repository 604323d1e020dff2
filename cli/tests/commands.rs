//! `sketch`, `show`, `merge`, `count` and `compare`, on plain bottom-k sketches.

mod common;

use common::{Folder, assert_holds, exact, lines};
use minwise::{BottomK, Items, PolyHash, TwoLevelHash};
use serde_json::json;

#[test]
fn show_gives_the_frozen_hashes() {
    let folder = Folder::new();
    folder.write("ints", "0\n1\n2305843009213693951\n-1\n18446744073709551615\n+1\n1.0\n");
    folder.bytes("sketch ints --items ints -o ints.mw");
    let hashes: [u64; 4] =
        [123638319200040370, 995035815274294462, 1649049693681775336, 1955287130248804679];
    let expected =
        json!({"k": 1024, "seed": 0, "independence": 8, "items": "ints", "hashes": hashes});
    assert_eq!(folder.json("show ints.mw"), expected);
    assert!(folder.text("show ints.mw").ends_with("distinct      4 (exact)\n"));

    folder.write("hello", "hello").bytes("sketch hello -o hello.mw");
    assert_eq!(folder.json("show hello.mw")["hashes"], json!([1645704139785005867u64]));
    folder
        .write("one", "123456789")
        .bytes("sketch one --items ints --seed 42 --independence 2 -o x");
    assert_eq!(folder.json("show x")["hashes"], json!([260515470084609683u64]));
}

#[test]
fn small_sets_compare_exactly_in_every_pair() {
    let folder = Folder::new();
    folder.write("two", lines(1..=2)).write("eight", lines(1..=8)).write("none", "");
    let pairs = folder.json_lines("compare two eight none");
    let fields = ["jaccard", "a_in_b", "b_in_a", "union", "intersection"];
    let found: Vec<_> = pairs.iter().map(|pair| fields.map(|field| exact(&pair[field]))).collect();
    let expected = [[0.25, 1., 0.25, 8., 2.], [0., 0., 1., 2., 0.], [0., 0., 1., 8., 0.]];
    assert_eq!(found, expected);
    assert_eq!((&pairs[2]["a"], &pairs[2]["b"]), (&json!("eight"), &json!("none")));
    assert_eq!(pairs[0].as_object().unwrap().len(), 7);
    assert_eq!(exact(&folder.json("compare none none")["jaccard"]), 1.0);
    assert!(folder.text("compare two eight").contains("jaccard        0.2500 (exact)"));
}

#[test]
fn large_sets_get_intervals_at_the_confidence_asked() {
    let folder = Folder::new();
    folder.write("a", lines(0..60_000)).write("b", lines(20_000..80_000)).write("tiny", "5\n");
    let (usual, sure) = (folder.json("compare a b"), folder.json("compare a b --confidence 0.999"));
    assert_holds(&sure["jaccard"], 0.5);
    assert!(sure["jaccard"]["low"].as_f64() < usual["jaccard"]["low"].as_f64());
    assert_holds(&folder.json("count a b --confidence 0.999")["distinct"], 80_000.0);
    assert!(folder.text("compare tiny a -k 16").contains("no sample"));
}

#[test]
fn merging_in_any_order_is_sketching_the_whole() {
    let folder = Folder::new();
    for (name, end) in [("a", 10), ("b", 40), ("c", 200)] {
        folder.write(name, lines(1..end)).bytes(&format!("sketch {name} -k 16 -o {name}.mw"));
    }
    let whole = folder.sketch("a b c -k 16");
    for order in ["a.mw b.mw c.mw", "c.mw a.mw b.mw", "b.mw c.mw a.mw"] {
        assert_eq!(folder.bytes(&format!("merge {order} -o -")), whole);
    }
    assert_eq!(folder.sketch("c a.mw b"), whole, "raw inputs take the stored k");
    assert_eq!(folder.sketch("c.mw -k 4"), folder.sketch("c -k 4"));
    assert!(String::from_utf8_lossy(&folder.run("count c.mw -k 17").stderr).contains("k = 16"));
    folder.fails("merge a.mw b -o out", 1, "b is not a stored sketch");
}

#[test]
fn a_raw_input_takes_the_settings_of_a_stored_sketch() {
    let folder = Folder::new();
    folder.write("text", "one two three");
    folder.bytes("sketch text --items words:2 --seed 9 --independence 4 -o nine.mw");
    folder.bytes("sketch text --items words:2 --independence 4 -o zero.mw");
    assert_eq!(exact(&folder.json("compare text nine.mw")["intersection"]), 2.0);
    assert_eq!(exact(&folder.json("count nine.mw text")["distinct"]), 2.0);
    folder.fails("compare nine.mw text zero.mw", 1, "seed");
    folder.fails("merge nine.mw zero.mw -o out", 1, "seed");
    folder.fails("count nine.mw text --seed 1", 1, "seed");
    folder.fails("count nine.mw --independence 8", 1, "independence");
    folder.fails("compare nine.mw text --items lines", 1, "words:2 and lines");
}

#[test]
fn sketches_of_the_library_open_here() {
    let folder = Folder::new();
    let mut sketch = BottomK::new(64, &TwoLevelHash::new(3)).unwrap();
    sketch.extend(1..=5);
    folder.write("keys.mw", sketch.to_bytes()).write("ints", lines(4..=8));
    assert_eq!(folder.json("show keys.mw")["family"], "two-level");
    assert_eq!(exact(&folder.json("count keys.mw")["distinct"]), 5.0);
    folder.fails("compare keys.mw ints", 2, "--items");
    assert_eq!(exact(&folder.json("compare keys.mw ints --items ints --seed 3")["jaccard"]), 0.25);
}

#[test]
fn threads_and_back_ends_give_the_librarys_bytes() {
    let folder = Folder::new();
    let values: Vec<_> = (0..300_000u64).map(|it| (it * it % 250_007).to_string()).collect();
    folder.write("big", lines(&values)).write("small", lines(&values[..9]));
    let mut expected =
        BottomK::new(1024, &PolyHash::new(0)).unwrap().with_items(Items::Lines).unwrap();
    expected.extend(&values);
    for threads in [1, 2, 5] {
        assert!(folder.sketch(&format!("small big --threads {threads}")) == expected.to_bytes());
    }
    for flags in ["--items words:3", "--items ints --rarity 2", "--window 5000", "--epsilon 0.1"] {
        let with = |threads| folder.sketch(&format!("big small {flags} --threads {threads}"));
        assert!(with(1) == with(3), "{flags}");
    }
    let on = |backend| folder.command("sketch big -o -").env("MINWISE_BACKEND", backend).output();
    assert!(on("scalar").unwrap().stdout == expected.to_bytes());
    assert_eq!(on("mmx").unwrap().status.code(), Some(2));
}

#[test]
fn a_high_independence_gives_the_librarys_hashes() {
    let folder = Folder::new();
    folder.write("ints", lines(0..5000));
    folder.bytes("sketch ints --items ints --independence 100000 -k 8 -o high.mw");
    let hash = PolyHash::with_independence(0, 100_000).unwrap();
    let mut hashes = hash.hash_slice(&Vec::from_iter(0..5000));
    hashes.sort_unstable();
    assert_eq!(folder.json("show high.mw")["hashes"], json!(hashes[..8]));
}

#[test]
fn a_guarantee_chooses_the_independence() {
    let folder = Folder::new();
    folder.write("a", lines(0..100));
    for (flags, hash) in [
        ("--independence min-wise:0.1", PolyHash::min_wise(0, 0.1)),
        ("--independence k-min-wise:0.1 -k 8", PolyHash::k_min_wise(0, 8, 0.1)),
    ] {
        folder.bytes(&format!("sketch a {flags} -o a.mw"));
        assert_eq!(folder.json("show a.mw")["independence"], hash.unwrap().independence());
        assert_eq!(folder.json(&format!("compare a.mw a {flags}"))["jaccard"]["value"], 1.0);
    }
}

#[test]
fn senseless_flags_are_usage_errors() {
    let folder = Folder::new();
    folder.write("a", "1\n");
    for (flags, cause) in [
        ("-k 0", "k must be"),
        ("-k 99999999999", "k must be"),
        ("--independence 1", "independence"),
        ("--independence 99999999999", "independence"),
        ("--independence min-wise:1", "below 1"),
        ("--independence k-min-wise:0.1", "give -k"),
        ("--independence k-min-wise:0.1 -k 100000", "coefficients"),
        ("--items words:0", "shingle"),
        ("--items kmers:65", "k-mer"),
        ("--threads 0", "--threads"),
        ("--confidence 1", "--confidence"),
        ("--window 0", "--window"),
        ("--rarity 0", "--rarity"),
        ("--epsilon NaN", "--epsilon"),
        ("--epsilon 0.0000001", "epsilon"),
        ("--epsilon 0.1 --failure 0", "--failure"),
        ("--failure 0.1", "--epsilon"),
        ("--epsilon 0.1 -k 5", "cannot be used with"),
        ("--encoding klingon", "--encoding"),
        ("- -", "only once"),
    ] {
        folder.fails(&format!("count a {flags}"), 2, cause);
    }
    folder.fails("compare a", 2, "two inputs");
    folder.fails("count absent", 1, "absent");
}

#[test]
fn damaged_sketches_are_refused() {
    let folder = Folder::new();
    let whole = folder.write("a", "x\ny\n").sketch("a");
    for length in 1..whole.len() {
        folder.write("cut.mw", &whole[..length]).fails("count cut.mw", 1, "truncated");
    }
    let mut flipped = whole.clone();
    flipped[whole.len() - 12] ^= 1;
    folder.write("flipped.mw", flipped).fails("show flipped.mw", 1, "checksum");
    folder.write("twice.mw", whole.repeat(2)).fails("count twice.mw", 1, "twice.mw");
}
