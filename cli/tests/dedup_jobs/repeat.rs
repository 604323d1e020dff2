//! The incremental job, run twice or again after a failure.

use std::fs;

use crate::common::Folder;
use crate::{notes, rows};

const JOB: &str = "dedup new --field t --against all.mwi --save-index all.mwi --output-dir clean";

/// Release 2 saved this from `old` and then added `new` to it, both as [`weeks`] writes them.
const RELEASE_2: &[u8] = include_bytes!("weeks_release_2.mwi");

/// Last week's index, and this week's shards.
fn weeks() -> Folder {
    let folder = Folder::new();
    folder.write("old", rows(0..3)).text("dedup old --field t --save-index all.mwi");
    folder.write("new/a", rows([2, 3, 4, 3])).write("new/deep/b", rows([4, 5, 0]));
    folder
}

#[track_caller]
fn assert_done(folder: &Folder) {
    assert_eq!(folder.read("clean/a"), rows([3, 4]).as_bytes());
    assert_eq!(folder.read("clean/deep/b"), rows([5]).as_bytes());
    assert!(folder.read("all.mwi") == RELEASE_2 || cfg!(windows), "the index differs");
}

#[test]
fn a_second_run_gives_the_results_of_the_first() {
    let folder = weeks();
    let first = folder.json_lines(JOB);
    assert_done(&folder);
    for flags in ["", "--memory 1K --threads 2"] {
        assert_eq!(folder.json_lines(&format!("{JOB} {flags}")), first);
        assert_done(&folder);
        fs::remove_dir_all(folder.path("clean")).unwrap();
    }

    // So it does after a later week, whose records stay in the index.
    folder.write("later", rows([5, 6]));
    folder.text("dedup later --field t --against all.mwi --save-index all.mwi");
    let index = folder.read("all.mwi");
    assert_eq!(folder.json_lines(JOB), first);
    assert_eq!((folder.read("clean/deep/b"), folder.read("all.mwi")), (rows([5]).into(), index));
}

#[test]
fn so_it_does_with_a_further_reference_with_pairs_and_with_whole_files() {
    let folder = weeks();
    folder.write("test", rows([5])).write("docs/a", "one").write("docs/b", "???");
    folder.write("docs/c", "One.").write("none", "").text("dedup none --save-index docs.mwi");
    fs::copy(folder.path("all.mwi"), folder.path("pairs.mwi")).unwrap();
    for job in [
        &format!("{JOB} --against test --json"),
        "dedup new --field t --against pairs.mwi --save-index pairs.mwi --pairs",
        "dedup docs --against docs.mwi --save-index docs.mwi -o -",
    ] {
        let first = folder.text(job);
        assert!(first.lines().count() > 1);
        assert_eq!(folder.text(job), first);
    }
}

#[cfg(unix)]
#[test]
fn an_index_of_release_2_knows_its_inputs() {
    let folder = weeks();
    assert!(notes(folder.write("all.mwi", RELEASE_2), JOB).contains("already has this input"));
    assert_done(&folder);
    fs::rename(folder.path("new/a"), folder.path("new/c")).unwrap();
    folder.fails(JOB, 1, "already has the input new/");
}

#[test]
fn an_input_that_the_index_holds_in_another_shape_is_refused() {
    let changes: [&[(&str, &[u64])]; 5] = [
        &[("renamed", &[2, 3, 4, 3]), ("more", &[8])],
        &[("a", &[2, 3, 4, 3]), ("deep/b", &[4, 5, 0]), ("more", &[8])],
        &[("part-0", &[5, 4]), ("part-1", &[3, 2, 0, 4, 3])],
        &[("a", &[3, 3, 4, 2]), ("more", &[8])],
        &[("a", &[2, 3, 4, 3, 8])],
    ];
    for shards in changes {
        let folder = weeks();
        folder.text(JOB);
        fs::remove_dir_all(folder.path("new")).unwrap();
        for (name, numbers) in shards {
            folder.write(&format!("new/{name}"), rows(numbers.iter().copied()));
        }
        folder.fails(JOB, 1, "the index all.mwi already has the input");
        assert_done(&folder);
    }
}

#[test]
fn a_file_cleaned_in_place_is_not_emptied_by_a_second_run() {
    let folder = weeks();
    let job = "dedup new/a --field t --against all.mwi -o new/a";
    folder.text(&format!("{job} --save-index all.mwi"));
    for flags in ["--save-index all.mwi", ""] {
        folder.fails(&format!("{job} {flags}"), 1, "new/a would lose those records");
        assert_eq!(folder.read("new/a"), rows([3, 4]).as_bytes());
    }
}

#[test]
fn new_records_under_an_old_name_are_new_and_a_look_is_only_warned() {
    let folder = weeks();
    folder.text(JOB);
    assert!(notes(&folder, "dedup new --field t --against all.mwi").contains("of themselves"));
    folder.text("dedup new --field t --against all.mwi --against-only -o old");
    assert_eq!(folder.read("old"), b"");

    folder.write("new/a", rows([3, 7])).write("new/deep/b", rows([8])).write("new/c", rows([1]));
    folder.text(JOB);
    let kept = ["a", "deep/b", "c"].map(|name| folder.read(&format!("clean/{name}")));
    assert_eq!(kept, [rows([7]), rows([8]), String::new()].map(String::into_bytes));
}

#[cfg(target_os = "linux")]
#[test]
fn results_that_cannot_be_printed_leave_the_index_as_it_was() {
    let folder = weeks();
    let (before, extend) =
        (folder.read("all.mwi"), "--field t --against all.mwi --save-index all.mwi");
    for job in [&format!("{JOB} --json"), &format!("dedup new {extend} --pairs")] {
        let output = crate::shell(&folder, &format!("$0 {job} >/dev/full"));
        assert_eq!((output.status.code(), folder.read("all.mwi")), (Some(1), before.clone()));
    }

    // More than a pipe holds.
    folder.write("long", rows(100..4000));
    let closed = |flags: &str| {
        let mut child = folder.command(&format!("dedup long {extend} {flags}")).spawn().unwrap();
        drop(child.stdout.take());
        child.wait_with_output().unwrap()
    };
    let output = closed("-o -");
    assert!(String::from_utf8_lossy(&output.stderr).contains("all.mwi is not saved"));
    assert_eq!((output.status.code(), folder.read("all.mwi")), (Some(1), before.clone()));
    assert!(closed("--json").status.success() && folder.read("all.mwi") != before);
}

/// strace fails or kills the job at the nth of each system call with which it commits.
#[cfg(target_os = "linux")]
#[test]
fn a_job_that_fails_or_is_killed_at_any_step_can_be_run_again() {
    let traced = |folder: &Folder, flags: &str| {
        crate::shell(folder, &format!("strace -f -o trace {flags} $0 {JOB} --threads 1"))
    };
    if !traced(&weeks(), "").status.success() {
        return eprintln!("the steps of a commit are not tested: strace cannot run here");
    }
    let mut steps = 0;
    for fault in ["error=EIO", "signal=KILL"] {
        for call in ["/^mkdir", "fsync", "linkat", "/^rename"] {
            for nth in 1.. {
                let folder = weeks();
                let before = folder.write("clean/a", "last week's").read("all.mwi");
                let output = traced(&folder, &format!("-e inject={call}:{fault}:when={nth}"));
                let trace = String::from_utf8(folder.read("trace")).unwrap();
                if !trace.contains("INJECTED") && !trace.contains("SIGKILL") {
                    break;
                }
                if output.status.success() || folder.read("all.mwi") != before {
                    assert_done(&folder);
                }
                folder.text(JOB);
                assert_done(&folder);
                steps += 1;
            }
        }
    }
    assert!(steps >= 2 * 15, "{steps}");

    // Each name is made to last, and a file system that has no sync is no failure.
    let folder = weeks();
    assert!(
        traced(&folder, "-y -e trace=fsync,/^rename -e inject=fsync:error=EINVAL").status.success()
    );
    assert_done(&folder);
    let trace = String::from_utf8(folder.read("trace")).unwrap();
    let (outputs, index) = trace.split_once("\"all.mwi\"").unwrap();
    assert!(
        outputs.contains("/clean>") && outputs.contains("/clean/deep>") && index.contains("fsync")
    );
}

/// The first job waits for its input, having opened the index, while the second one saves it.
#[test]
fn of_two_jobs_at_once_neither_loses_the_records_of_the_other() {
    use std::io::Write;
    let folder = weeks();
    let mut first = folder.command("dedup - --field t --against all.mwi --save-index all.mwi");
    let mut first = first.stdin(std::process::Stdio::piped()).spawn().unwrap();
    first.stdin.as_mut().unwrap().write_all(rows(100..4000).as_bytes()).unwrap();
    folder.text(JOB);
    let output = first.wait_with_output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("has changed since it was read"));
    assert_eq!(output.status.code(), Some(1));
    assert_done(&folder);
}
