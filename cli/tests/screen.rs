//! `screen`, and the identity and comments in tables. Mash and sourmash judge the numbers in
//! python/tests/test_screen.py.

mod common;

use common::{Folder, assert_holds, exact, lines, native};

/// References of 100, 40 and 50 lines, and a sample that has all, half and none of them.
fn folder(settings: &str) -> Folder {
    let folder = Folder::new();
    folder.write("refs/all", lines(0..100)).write("refs/half", lines(80..120));
    folder.write("refs/none", lines(-50..0)).write("again", lines(0..70));
    folder.write("sample", lines((0..100).chain(1000..1030)));
    folder.bytes(&format!("sketch refs --each file {settings} -o refs.mws"));
    folder
}

#[test]
fn the_table_has_each_reference_that_shares_a_hash() {
    let folder = folder("");
    let head = "name\tshared\thashes\tcontainment\tmultiplicity";
    // A table doubles a backslash.
    let [all, half] = ["refs/all", "refs/half"].map(|it| native(it).replace('\\', r"\\"));
    let table =
        format!("{head}\tcomment\n{all}\t100\t100\t1.000000\t2\t\n{half}\t20\t40\t0.500000\t1\t\n");
    folder.write("again.mws", folder.sketch("again")).write("sample.mws", folder.sketch("sample"));
    for sample in ["sample again", "sample again.mws", "sample.mws again.mws --threads 1"] {
        assert_eq!(folder.text(&format!("screen refs.mws {sample}")), table);
    }
    assert_eq!(
        folder.pipe("screen refs.mws - again", &folder.read("sample")).stdout,
        table.as_bytes()
    );
    assert_eq!(
        folder.pipe("screen - sample again", &folder.read("refs.mws")).stdout,
        table.as_bytes()
    );
    assert_eq!(folder.json("screen refs.mws sample --min-shared 21")["name"], native("refs/all"));

    let gathered =
        format!("overlap\tfraction\tcomment\n{all}\t100\t100\t1.000000\t2\t100\t0.850000\t\n");
    assert_eq!(folder.text("screen refs.mws sample again --gather"), format!("{head}\t{gathered}"));
    folder.write("other", "x\n");
    let nothing = folder.run("screen refs.mws other --json");
    assert!(nothing.status.success() && nothing.stdout.is_empty());
    assert!(String::from_utf8_lossy(&nothing.stderr).contains("no match"));
}

#[test]
fn a_stored_sample_speaks_only_for_the_hashes_below_its_threshold() {
    let folder = folder("--scaled 1");
    folder.write("sample.mws", folder.sketch("sample --scaled 4"));
    let found = folder.json_lines("screen refs.mws sample.mws");
    assert_eq!(found, folder.json_lines("screen refs.mws sample --scaled 4"));
    assert_eq!(found[0]["shared"], found[0]["hashes"]);
    assert!(found[0]["hashes"].as_u64() < Some(50));
    assert_holds(&found[1]["containment"], 0.5);
}

#[test]
fn a_folder_of_references_may_mix_sizes_but_not_functions() {
    let folder = folder("");
    folder.write("db/a.mws", folder.read("refs.mws")).write("db/b.mws", folder.read("refs.mws"));
    folder.write("db/c.mws", folder.sketch("again -k 8"));
    let found = folder.json_lines("screen db sample");
    let names = ["refs/all", "refs/all#2", "db/c.mws", "refs/half", "refs/half#2"];
    assert_eq!(Vec::from_iter(found.iter().map(|it| it["name"].clone())), names.map(native));
    assert_eq!(exact(&found[3]["containment"]), 0.5);

    folder.write("db/d.mws", folder.sketch("again --seed 1"));
    folder.fails("screen db sample", 1, "d.mws");
    folder.fails("screen refs.mws db/d.mws", 1, "seed");
    folder.fails("screen sample refs.mws", 1, "the references come first");
    folder.write("median.mws", folder.sketch("again --epsilon 0.2"));
    folder.fails("screen median.mws sample", 1, "no list of hashes");
}

#[test]
fn tables_show_comments_as_text() {
    let folder = Folder::new();
    let bases = "ACGTTGCAAGGCTTAACCGGATATCGCGTA";
    folder
        .write("a.fa", format!(">=a the\tfirst\n{bases}\n"))
        .write("b.fa", format!(">b 2\n{bases}A\n"));
    folder.bytes("sketch a.fa b.fa --as mash --each file -o db.msh");
    for (job, head, end) in [
        ("screen db.msh a.fa", "ani\tani_low\tani_high\tcomment", "\t\\=a the\\tfirst"),
        ("search a.fa db.msh", "mash_distance\ta_comment\tb_comment", "\t\t\\=a the\\tfirst"),
        ("compare db.msh --table", "a_comment\tb_comment", "\t\\=a the\\tfirst\tb 2"),
        (
            "search a.fa b.fa --containment",
            "ani\tani_low\tani_high",
            "\t1.000000\t1.000000\t1.000000",
        ),
    ] {
        let table = folder.text(job);
        let rows = Vec::from_iter(table.lines());
        assert!(rows[0].ends_with(head) && rows[1].ends_with(end), "{table}");
        assert_eq!(rows[0].matches('\t').count(), rows[1].matches('\t').count());
    }
}
