//! `--containment` and `--against-field`.

use std::collections::HashSet;

use serde_json::{Value, json};

use crate::common::{Folder, exact, lines, native};
use crate::{draw, notes, words};

const JOB: &str =
    "dedup pages --field text --against a --against b --against-field q --containment";

/// Pages with a question as it is, in part, not at all, and with one of each file.
fn planted() -> Folder {
    let folder = Folder::new();
    let questions = |all: &[String]| lines(all.iter().map(|text| json!({ "q": text })));
    folder.write("a", questions(&["Is it so?".into(), words(0..24)]));
    folder.write("b", questions(&[words(100..124), words(200..224)]));
    let inside = [
        words(0..24).to_uppercase(),
        words(100..118),
        words(100..117),
        words(0..22) + &words(200..224),
    ];
    let pages = inside.map(|it| words(1000..1300) + &it + "Is it so? " + &words(2000..2200));
    folder.write("pages", lines(pages.map(|text| json!({ "text": text }))));
    folder
}

#[test]
fn a_question_is_found_inside_a_page() {
    let folder = planted();
    let records = folder.json_lines(JOB);
    let found = records.iter().map(|it| {
        assert_eq!(it["keep"], it["containment"].is_null());
        (it["keep"] == false).then(|| (it["reference"].clone(), exact(&it["containment"])))
    });
    let at =
        |index: u64, file: &str, line: u64| json!({ "index": index, "file": file, "line": line });
    let expected =
        [Some((at(1, "a", 2), 1.0)), Some((at(2, "b", 1), 0.7)), None, Some((at(3, "b", 2), 1.0))];
    assert_eq!(Vec::from_iter(found), expected);
    let said = notes(&folder, JOB);
    for note in ["fewer than 4 items: 1", "kept: 1", "match a: 2", "match b: 2"] {
        assert!(said.contains(note), "{said}");
    }
    assert!(folder.text(JOB).contains("2\t5\tduplicate\t0.7000\tpages:2\tb:1\n"));

    let pairs = [
        "a\tb\tcontainment\trecord_a\trecord_b",
        "1\t4\t1.0000\ta:2\tpages:1",
        "1\t7\t0.9000\ta:2\tpages:4",
        "3\t7\t1.0000\tb:2\tpages:4",
    ];
    assert_eq!(folder.text(&format!("{JOB} --pairs --threshold 0.8")), lines(pairs));
    folder.text(&format!("{JOB} --output-dir clean"));
    let pages = String::from_utf8(folder.read("pages")).unwrap();
    assert_eq!(folder.read("clean/pages"), lines(pages.lines().nth(2)).as_bytes());
    let marked = folder.text(&format!("{JOB} --annotate -o -"));
    let marked: Value = serde_json::from_str(marked.lines().nth(1).unwrap()).unwrap();
    assert!(marked["minwise_containment"] == 0.7 && marked["minwise_reference"] == "b:1");
    assert!(marked["minwise_cluster"] == 2 && marked["minwise_cluster_size"] == 2);
}

#[test]
fn either_side_may_be_plain_text_or_whole_files() {
    let folder = planted();
    folder
        .write("plain", lines([words(0..24)]))
        .write("files/q", words(0..12) + "\n" + &words(12..24));
    folder
        .write("docs/x", words(0..9) + "\n" + &words(9..900))
        .write("docs/y", "???")
        .write("files/r", "???");
    let kept = |mut command: std::process::Command| {
        String::from_utf8(command.output().unwrap().stdout).unwrap().lines().count()
    };
    for reference in ["plain", "files"] {
        let mut command = folder
            .command(&format!("dedup pages --field text --against {reference} --containment -o -"));
        command.args(["--against-field", ""]);
        assert_eq!(kept(command), 2);
        assert_eq!(
            folder.text(&format!("dedup docs --against {reference} --containment -o -")),
            native("docs/y\n")
        );
    }
    assert_eq!(
        folder.text("dedup docs --against a --against-field q --containment -o -"),
        native("docs/y\n")
    );
    assert_eq!(folder.json("dedup plain --against a --against-field q")["keep"], false);
}

#[test]
fn a_reference_without_the_inputs_field_names_the_flag() {
    planted().fails("dedup pages --field text --against a --containment", 1, "--against-field");
}

#[test]
fn it_counts_as_sets_do_on_any_threads() {
    let folder = Folder::new();
    let set = |seed: u64, size: u64, of: u64| {
        Vec::from_iter((0..size).map(|at| draw(1000 * seed + at, of)))
    };
    let references = Vec::from_iter((0..300).map(|at| set(at, 2 + at % 7, 40)));
    let records = Vec::from_iter((300..2300).map(|at| set(at, at % 60, 60)));
    let text = |sets: &[Vec<u64>]| {
        lines(sets.iter().map(|it| String::from_iter(it.iter().map(|&it| words(it..it + 1)))))
    };
    folder.write("references", text(&references)).write("in", text(&records));
    let mut expected = Vec::new();
    for (a, reference) in references.iter().map(HashSet::<&u64>::from_iter).enumerate() {
        for (b, record) in records.iter().enumerate().filter(|_| reference.len() >= 3) {
            let shared = reference.iter().filter(|it| record.contains(it)).count();
            let share = shared as f64 / reference.len() as f64;
            expected.extend((share >= 0.5).then(|| format!("{a}\t{}\t{share:.4}", 300 + b)));
        }
    }
    assert!(expected.len() > 1 << 16, "the least budget takes several passes");
    let job =
        "dedup in --against references --containment --items words:1 --min-items 3 --threshold 0.5";
    let table = folder.text(&format!("{job} --pairs --memory 1K --threads 3"));
    assert!(table.lines().skip(1).map(|row| row.rsplitn(3, '\t').last().unwrap()).eq(&expected));
    assert_eq!(
        folder.text(&format!("{job} --threads 1")),
        folder.text(&format!("{job} --threads 3"))
    );
}

#[test]
fn what_it_cannot_do_is_refused() {
    let folder = planted();
    folder
        .write("many", lines((0..300).map(|at| words(500 * at..500 * at + 500))))
        .write("short", "a b\n");
    folder.text("dedup short --save-index index");
    for (flags, status, cause) in [
        ("--against many --memory 1M", 1, "raise --memory"),
        ("--against short", 1, "lower --min-items"),
        ("--against index", 2, "has only samples"),
        ("--against many --save-index new", 2, "leave out -k and --save-index"),
        ("--against many --keep last", 2, "nothing to choose"),
        ("", 2, "--against"),
    ] {
        folder.fails(&format!("dedup pages --containment {flags}"), status, cause);
    }
}
