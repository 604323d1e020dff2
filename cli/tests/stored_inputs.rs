//! Stored sketches as inputs: an output that takes the place of one, and names that repeat.
//! python/tests/test_compat_genomes.py has the files that only Mash and sourmash can make.

mod common;

use common::{Folder, lines, native};

/// A FASTA record of random bases.
fn genome(header: &str, seed: u64) -> String {
    let mut state = seed;
    let base = |_| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ['A', 'C', 'G', 'T'][(state >> 62) as usize]
    };
    format!(">{header}\n{}\n", String::from_iter((0..3000).map(base)))
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("a", lines(0..3000)).write("b", lines(2000..6000));
    folder.write("a.fa", genome("a the first", 1)).write("b.fa", genome("b the second", 2));
    folder
}

fn notes(folder: &Folder, arguments: &str) -> String {
    let output = folder.run(arguments);
    assert!(output.status.success(), "{arguments}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn an_output_never_loses_what_it_held_as_an_input() {
    let by_file = "a b --each file";
    for (old, other, job, lost) in [
        ("a", "b -k 16", "sketch db other", "all but 16 of the 1024 hashes"),
        ("a", "b -k 16", "sketch other db -k 500", "all but 16 of the 1024 hashes"),
        ("a", "b -k 16", "merge other db", "all but 16 of the 1024 hashes"),
        ("a", "b -k 16", "subtract db other", "all but 16 of the 1024 hashes"),
        ("a", "b --scaled 100", "merge db other", "of the 1024 hashes"),
        ("a --scaled 2", "b --scaled 100", "intersect other db", "hashes of its sketch"),
        ("a --scaled 2", "b", "sketch db other", "hashes of its sketch"),
        ("a --as theta", "b --as theta -k 16", "merge db other", "of the 3000 hashes"),
        ("a --rarity 1", "b", "sketch db --scaled 10", "the counts"),
        ("a --rarity 1", "b", "subtract db other", "the counts"),
        ("a", "b", "subtract other db", "all its items"),
        (by_file, "b", "intersect db other", "its 2 named sketches"),
        (by_file, "b", "intersect db", "its 2 named sketches"),
        ("a --each file", "b", "subtract db other", "its 1 named"),
        ("a.fa --as sourmash --scaled 5 --abundance", "b", "sketch db b.fa", "the abundances"),
        ("a.fa --as mash", "b.fa --as mash -k 99", "sketch db other --each file", "all but 99"),
    ] {
        let folder = folder();
        let held = folder.sketch(old);
        folder.write("db", &held).write("other", folder.sketch(other));
        folder.fails(&format!("{job} -o db"), 2, lost);
        assert!(folder.read("db") == held, "{job}");
    }
}

#[test]
fn what_is_dropped_on_request_may_go() {
    for (old, other, job) in [
        ("a", "b", "sketch db b"),
        ("a", "b", "sketch db b --each file"),
        ("a", "b", "sketch db -k 16"),
        ("a", "b", "sketch db --scaled 100"),
        ("a -k 16", "b", "merge other db"),
        ("a", "b", "intersect other db"),
        ("a", "b", "subtract db other"),
        ("a --scaled 2", "b --scaled 100", "subtract db other --scaled 100"),
        ("a --as theta -k 64", "b --as theta -k 64", "merge db other"),
        ("a --as theta -k 8192", "b", "sketch db b --items lines"),
        ("a --window 2000", "b", "sketch db b --window 100"),
        ("a b --each file", "b", "sketch db --union"),
        ("a b --each file", "b", "sketch db -k 16"),
        ("a.fa b.fa --as mash --each file", "b", "sketch db --union"),
        ("a.fa --as mash", "b", "sketch db b.fa --each file -k 99"),
        ("a.fa --as sourmash --scaled 5 --abundance", "b", "sketch db b.fa --abundance"),
    ] {
        let folder = folder();
        folder.write("db", folder.sketch(old)).write("other", folder.sketch(other));
        let expected = folder.bytes(&format!("{job} -o -"));
        folder.bytes(&format!("{job} -o db"));
        assert!(folder.read("db") == expected, "{job}");
    }
}

#[test]
fn a_replaced_sketch_keeps_its_name_comment_and_abundances() {
    let folder = folder();
    folder.write("b.msh", folder.sketch("b.fa --as mash"));
    for job in ["merge", "sketch"] {
        folder.write("a.msh", folder.sketch("a.fa --as mash"));
        folder.bytes(&format!("{job} b.msh a.msh -o a.msh"));
        assert_eq!(folder.json("show a.msh")["comment"], "a the first");
    }
    // Our own format has no place for a comment.
    folder.write("a.mws", folder.read("a.msh"));
    folder.fails("sketch a.mws b.fa -o a.mws", 2, "lose the name");

    folder.bytes("sketch a.fa a.fa b.fa --as sourmash --scaled 5 --abundance -o all.sig");
    folder.bytes("subtract all.sig b.fa -o all.sig");
    let expected = folder.sketch("a.fa a.fa --as sourmash --scaled 5 --abundance");
    assert!(folder.read("all.sig") == expected);
}

#[test]
fn an_output_in_an_input_folder_loses_nothing_in_silence() {
    let folder = folder();
    folder.write("in/a.mws", folder.sketch("a")).write("in/b.mws", folder.sketch("b"));
    for job in ["sketch in", "sketch in --each file", "intersect in a", "subtract in a"] {
        folder.fails(&format!("{job} -o in/a.mws"), 2, "name it as an input too");
    }
    folder.fails("compare in --plot in/a.mws", 2, "--plot would overwrite");
    assert!(folder.read("in/a.mws") == folder.sketch("a"));
    folder.bytes("sketch in in/a.mws -o in/a.mws");
    assert!(folder.read("in/a.mws") == folder.sketch("a b"));

    folder.write("raw/a", folder.read("a")).bytes("sketch raw --each file -o raw/all.mws");
    folder.write("raw/b", folder.read("b")).bytes("sketch raw --each file -o raw/all.mws");
    std::fs::remove_file(folder.path("raw/a")).unwrap();
    let remade = folder.run("sketch raw --each file -o raw/all.mws");
    let note = String::from_utf8_lossy(&remade.stderr);
    assert!(
        remade.status.success() && note.contains(&native("without its sketch \"raw/a\"")),
        "{note}"
    );
}

#[cfg(unix)]
#[test]
fn links_and_standard_input_are_seen_through() {
    let folder = folder();
    folder.write("db", folder.sketch("a")).write("small", folder.sketch("b -k 16"));
    std::os::unix::fs::symlink("db", folder.path("soft")).unwrap();
    std::fs::hard_link(folder.path("db"), folder.path("hard")).unwrap();
    for (input, output) in [("soft", "db"), ("db", "soft"), ("hard", "db")] {
        folder.fails(&format!("merge {input} small -o {output}"), 2, "would overwrite");
    }
    let db = std::fs::File::open(folder.path("db")).unwrap();
    let piped = folder.command("merge - small -o db").stdin(db).output().unwrap();
    assert_eq!(piped.status.code(), Some(2));
    assert!(folder.read("db") == folder.sketch("a"));
}

#[test]
fn a_name_in_two_databases_is_told_apart() {
    let folder = folder();
    folder
        .write("one.mws", folder.sketch("a b --each file"))
        .write("two.mws", folder.read("one.mws"));
    let found = folder.json_lines("search a one.mws two.mws --min 0.9");
    assert_eq!(Vec::from_iter(found.iter().map(|it| &it["b"])), ["a", "a#2"]);
    assert!(notes(&folder, "search a one.mws two.mws").contains("in two.mws, and is shown as a#2"));
}

#[test]
fn what_would_mislead_has_a_note() {
    let folder = folder();
    for tool in ["--as mash", "--as sourmash", ""] {
        let sketch = |flags| notes(&folder, &format!("sketch a.fa {tool} {flags} -o out"));
        assert!(sketch("-k 31").contains("give --items kmers:31"));
        assert_eq!(sketch("-k 31 --items kmers:21") + &sketch("-k 500"), "");
    }
    folder.bytes("sketch a.fa --as sourmash --scaled 5 --abundance -o a.sig");
    folder.bytes("sketch a.fa b.fa --each file --as sourmash --scaled 5 --abundance -o all.zip");
    for job in ["compare a.sig b.fa", "compare all.zip", "search b.fa all.zip"] {
        assert!(notes(&folder, job).contains("has abundances, which are not used"), "{job}");
    }

    folder.write("x.fa", "").write("y.fa", "");
    let matrix = "compare x.fa y.fa a.fa --matrix";
    assert!(notes(&folder, matrix).contains("the distance of x.fa and y.fa is unknown"));
    assert!(folder.text(matrix).contains("x.fa      \t0.000000\t1.000000\t1.000000"));
}
