//! Outputs that would destroy what was there, and runs that could read nothing.

use crate::common::Folder;
use crate::{notes, rows};

#[test]
fn skipping_all_of_an_input_is_an_error() {
    let (folder, many) = (Folder::new(), rows(0..6000));
    folder.write("mine", &many).write("other", "{\"typo\":1}\n").write("table", "n\nx\n\ny\n");
    folder.write("shards/a", rows(0..2)).write("shards/b", "\n").write("shards/c", b"\0\xFF\0\x01");
    folder.write("latin", b"caf\xE9\n\nth\xE9\n").write("binary/a", b"\0\xFF\0\x01");
    for (arguments, input) in [
        ("dedup mine --field typo -o mine", "mine"),
        ("dedup other mine --field typo --threads 3 -o mine", "mine"),
        ("dedup other --against mine --field typo", "mine"),
        ("dedup shards --field typo --output-dir out", "shards"),
        ("dedup binary", "binary"),
        ("dedup --files latin", "latin"),
        ("count mine --field typo", "mine"),
        ("count mine --field t --by typo", "mine"),
        ("count shards --field typo", "shards"),
        ("count table --column n --items ints", "table"),
        ("count latin", "latin"),
        ("count latin --items words:1", "latin"),
        ("sketch other mine --field typo -o out", "mine"),
        ("sketch mine --field typo --each record -o out", "mine"),
    ] {
        let cause = format!("{input}: every record was skipped");
        folder.fails(&format!("{arguments} --skip-bad"), 1, &cause);
    }
    assert!(folder.read("mine") == many.as_bytes() && !folder.path("out").exists());

    // One good record is enough, in the first chunk or the last, and so is one good file.
    for (first, last) in [("{\"typo\":1}\n", ""), ("", "{\"typo\":1}\n")] {
        folder.write("mine", [first, &many, last].concat());
        assert_eq!(folder.json_lines("dedup mine --field typo --skip-bad --threads 3").len(), 1);
        folder.text("count mine --field typo --skip-bad");
    }
    folder.write("shards/d", "{\"typo\":1}\n");
    let job = "dedup shards --field typo --skip-bad";
    assert!(notes(&folder, job).contains("skipped all of shards"));
    for skipped in ["a", "c"] {
        folder.fails(&format!("{job} -o shards/{skipped}"), 2, "of which nothing could be read");
    }
    assert_eq!(folder.read("shards/a"), rows(0..2).as_bytes());
}

#[cfg(unix)]
#[test]
fn no_link_lets_an_output_reach_an_input() {
    let folder = Folder::new();
    folder.write("in/a", "x\nx\n").write("in/b", "y\n").write("ref", "z\n");
    folder.write("out/.keep", "").text("dedup ref --save-index index");
    for link in [std::fs::hard_link, std::os::unix::fs::symlink] {
        for (target, name, flags, cause) in [
            ("ref", "link", "--against ref -o link", "-o would overwrite the reference ref"),
            ("index", "link", "--against index -o link", "-o would overwrite the index"),
            ("in/a", "link", "--save-index link", "--save-index would overwrite the input in/a"),
            ("in/a", "link", "--files -o link", "-o would overwrite the input in/a"),
            ("in/a", "out/a", "--output-dir out", "--output-dir would overwrite the input in/a"),
            ("ref", "out/b", "--output-dir out --against ref", "overwrite the reference"),
            ("index", "out/b", "--output-dir out --against index", "overwrite the index"),
        ] {
            let before = folder.read(target);
            link(folder.path(target), folder.path(name)).unwrap();
            folder.fails(&format!("dedup in/a in/b {flags}"), 2, cause);
            assert_eq!(folder.read(target), before);
            std::fs::remove_file(folder.path(name)).unwrap();
        }
    }
    std::fs::hard_link(folder.write("out/a", "").path("out/a"), folder.path("out/b")).unwrap();
    folder.fails("dedup in/a in/b --output-dir out", 2, "are one file");
    let output = crate::shell(&folder, "$0 dedup in/a --against - -o ref <ref");
    assert_eq!((output.status.code(), folder.read("ref")), (Some(2), b"z\n".into()));
}

#[test]
fn an_index_is_not_saved_over_records_that_it_would_lose() {
    let folder = Folder::new();
    folder.write("a", "one\n").write("b", "two\n").text("dedup a --save-index index");
    let before = folder.read("index");
    folder.fails("dedup b --save-index index", 2, "lose its records of a; give --against index");
    assert_eq!(folder.read("index"), before);

    // The same records under another name, or the same names with other settings, rebuild it.
    assert!(!notes(folder.write("c", "one\n"), "dedup c b --save-index index").contains("loses"));
    assert!(notes(&folder, "dedup b c --seed 1 --save-index index").contains("loses its earlier"));
    folder.write("index", &before[..before.len() - 4]).text("dedup b --save-index index");
}

#[cfg(target_os = "linux")]
#[test]
fn many_threads_fit_in_a_small_address_space() {
    let folder = Folder::new();
    folder.write("in", rows(0..30_000));
    for job in ["dedup in -o out.gz", "count in --items words:2"] {
        let output =
            crate::shell(&folder, &format!("ulimit -v 300000; $0 {job} --field t --threads 6"));
        assert!(output.status.success(), "{output:?}");
    }
}

/// Without `/proc` an unfinished output needs a name, and nothing lists the ignored signals.
#[cfg(target_os = "linux")]
#[test]
fn a_hangup_leaves_no_draft_unless_it_is_ignored() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let (folder, hide) = (Folder::new(), "mount -t tmpfs none /proc");
    if !crate::shell(&folder, &format!("unshare -rm env --default-signal=HUP {hide}"))
        .status
        .success()
    {
        return eprintln!(
            "signals are not tested without /proc: that needs user namespaces and GNU env"
        );
    }
    // The tests themselves may run under `nohup`.
    for (handling, left) in [("default", 0), ("ignore", 1)] {
        let line = format!("{hide}; exec env --{handling}-signal=HUP $0 dedup - -o out");
        let mut job = Command::new("unshare");
        job.args(["-rm", "sh", "-c", &line, env!("CARGO_BIN_EXE_minwise")])
            .current_dir(folder.path(""));
        let mut job = job.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut stdin = job.stdin.take().unwrap();
        stdin.write_all(crate::common::lines(0..60_000).as_bytes()).unwrap();
        let files = || std::fs::read_dir(folder.path("")).unwrap().count();
        assert_eq!(files(), 1, "there is a draft");
        crate::shell(&folder, &format!("kill -HUP {}", job.id()));
        let _open = (left == 0).then_some(stdin);
        assert_eq!((job.wait().unwrap().success(), files()), (left == 1, left));
    }
}
