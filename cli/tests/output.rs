//! Where results go: files, pipes and terminals.

mod common;

use std::fs;

use common::{Folder, lines};

#[test]
fn a_failure_leaves_the_existing_file_alone() {
    let folder = Folder::new();
    folder.write("good", "1\n").write("bad", "1\nx\n").write("out", "precious");
    folder.fails("sketch good bad --items ints -o out", 1, "bad, line 2");
    assert_eq!(folder.read("out"), b"precious");
    folder.fails("sketch good -o absent/out", 1, "no such folder");
    folder.fails("sketch good -o .", 1, "it is a folder");

    folder.bytes("sketch good -o out");
    assert_eq!(folder.read("out"), folder.sketch("good"));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3, "a draft was left behind");
}

#[test]
fn a_raw_input_is_not_replaced_by_its_sketch() {
    let folder = Folder::new();
    folder.write("d/text", "a\n");
    for input in ["d/text", "d"] {
        folder.fails(&format!("sketch {input} -o ./d/text"), 2, "would overwrite the input");
    }
    assert_eq!(folder.read("d/text"), b"a\n");
}

#[test]
fn a_sketch_stored_in_its_own_folder_is_not_read_back() {
    let folder = Folder::new();
    folder.write("in/a", "old\n").bytes("sketch in -o in/all.mw");
    folder.write("in/a", "new\n").bytes("sketch in -o in/all.mw");
    assert_eq!(folder.read("in/all.mw"), folder.sketch("in/a"));

    // Among other stored sketches, it may be all that is left of some.
    folder.write("in/a", "newer\n").bytes("sketch in/a -o in/a.mw");
    fs::remove_file(folder.path("in/a")).unwrap();
    folder.fails("sketch in -o in/all.mw", 2, "the output is not read");
}

#[cfg(unix)]
#[test]
fn links_permissions_and_devices_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    folder.write("a", "1\n").write("target", "");
    fs::set_permissions(folder.path("target"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("target", folder.path("link")).unwrap();
    folder.bytes("sketch a -o link");
    assert_eq!(folder.read("target"), folder.sketch("a"));
    assert_eq!(fs::metadata(folder.path("target")).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(folder.bytes("sketch a -o /dev/stdout"), folder.sketch("a"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    for file in 0..60 {
        folder.write(&format!("sets/{file}"), lines(0..file));
    }
    let mut child = folder.command("compare sets --json").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[cfg(unix)]
#[test]
fn names_and_contents_cannot_steer_the_terminal() {
    let (folder, name) = (Folder::new(), "a\"\x1b[2J\nb");
    folder.write(name, "\x1b[31m\n").write("b", "1\n");
    assert_eq!(folder.json(&format!("compare {name} b"))["a"], name);
    assert!(folder.text(&format!("compare {name} b")).starts_with("a: a\"\\u{1b}[2J\\nb\n"));
    let message = folder.run(&format!("count {name} --items ints")).stderr;
    assert!(!message.is_empty() && !message.contains(&0x1b));
}

/// Runs a line of shell, in which `$0` is the command.
#[cfg(unix)]
fn shell(folder: &Folder, line: &str) -> std::process::Output {
    let mut shell = std::process::Command::new("sh");
    shell
        .args(["-c", line, env!("CARGO_BIN_EXE_minwise")])
        .current_dir(folder.path(""))
        .output()
        .unwrap()
}

#[cfg(unix)]
#[test]
fn an_open_descriptor_is_written_through() {
    let folder = Folder::new();
    folder.write("d", "a\na\n");
    std::os::unix::fs::symlink("/dev/stdout", folder.path("link")).unwrap();
    for how in ["- >>", "/dev/stdout >>", "link >>", "/dev/fd/1 >>", "/dev/fd/3 3>>"] {
        assert!(
            shell(folder.write("log", "old\n"), &format!("$0 dedup d -o {how} log"))
                .status
                .success()
        );
        assert_eq!(folder.read("log"), b"old\na\n", "{how}");
    }
    assert!(
        shell(&folder, "mkfifo pipe; cat pipe >got & $0 dedup d -o pipe; wait; test -p pipe")
            .status
            .success()
    );
    assert_eq!(folder.read("got"), b"a\n");
}

#[cfg(unix)]
#[test]
fn dangling_links_hard_links_and_owners_are_kept() {
    use std::os::unix::fs::{MetadataExt, chown, symlink};
    let folder = Folder::new();
    folder.write("d", "a\na\n").write("sub/old", "longer than the new").write("theirs", "");
    symlink("new", folder.path("sub/dangling")).unwrap();
    fs::hard_link(folder.path("sub/old"), folder.path("twin")).unwrap();
    for (out, other) in [("sub/dangling", "sub/new"), ("twin", "sub/old")] {
        folder.bytes(&format!("dedup d -o {out}"));
        assert_eq!([folder.read(out), folder.read(other)], [b"a\n"; 2]);
    }
    assert!(folder.path("sub/dangling").is_symlink());
    if chown(folder.path("theirs"), Some(1234), Some(5678)).is_err() {
        return eprintln!("owners are not tested: only root can give a file away");
    }
    folder.bytes("dedup d -o theirs");
    let about = fs::metadata(folder.path("theirs")).unwrap();
    assert_eq!((about.uid(), about.gid(), about.len()), (1234, 5678, 2));
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_or_disk_is_one_line_and_changes_nothing() {
    let folder = Folder::new();
    let frame = b"\x28\xB5\x2F\xFD\0\xA8\x21\0\0a\nb\n";
    folder.write("many", lines(0..2000)).write("window", frame.repeat(2)).write("out", "precious");
    for (line, cause) in [
        ("ulimit -f 1; $0 dedup many -o out", "cannot write out: File too large"),
        ("ulimit -f 1; $0 sketch many -o out", "cannot write out: File too large"),
        ("$0 dedup many -o /dev/full", "cannot write /dev/full: No space left"),
        ("ulimit -v 1500000; $0 sketch window --threads 1 -o out", "window: out of memory"),
        (
            "ulimit -v 250000; $0 sketch /dev/zero --encoding bytes --threads 1 -o out",
            "line 1: out of memory",
        ),
    ] {
        let output = shell(&folder, line);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(said.contains(cause) && said.lines().count() == 1, "{line}: {said}");
        assert_eq!((output.status.code(), folder.read("out")), (Some(1), b"precious".into()));
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 3);
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_no_file() {
    use std::io::Write;
    let folder = Folder::new();
    let mut command = folder.write("out", "precious").command("dedup - -o out");
    let mut child =
        command.env("TMPDIR", folder.path("")).stdin(std::process::Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so the command has made its files and is reading.
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(lines(0..60_000).as_bytes()).unwrap();
    assert!(shell(&folder, &format!("kill -TERM {}", child.id())).status.success());
    assert!(!child.wait().unwrap().success());
    assert_eq!(folder.read("out"), b"precious");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}
