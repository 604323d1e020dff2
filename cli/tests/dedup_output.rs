//! `minwise dedup -o`: the kept records, byte for byte.

mod common;

use common::{Folder, native};

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn kept_records_have_their_own_bytes_and_order() {
    let cases: [(&str, &[u8], &[u8]); 6] = [
        ("", b"\xEF\xBB\xBFB  b\r\na\nb B\r\nlast", b"\xEF\xBB\xBFB  b\r\na\nlast"),
        ("", b"a\nA", b"a\n"),
        ("", &utf16("é\r\nb\r\nÉ\r\nc"), &utf16("é\r\nb\r\nc")),
        ("--encoding windows-1252", b"caf\xE9\nCAF\xC9\nth\xE9\n", b"caf\xE9\nth\xE9\n"),
        ("--field t", b"{ \"t\": \"\\u0061\" }\n\n{\"t\":\"a\"}\n", b"{ \"t\": \"\\u0061\" }\n\n"),
        ("--column t", b"n;t\n1;\"a\nb\"\n2;a b\n3;c\n", b"n;t\n1;\"a\nb\"\n3;c\n"),
    ];
    for (flags, input, kept) in cases {
        let folder = Folder::new();
        assert_eq!(folder.pipe(&format!("dedup - -o - {flags}"), input).stdout, kept);
        folder.write("in", input);
        assert_eq!(folder.text(&format!("dedup in -o in {flags}")), "");
        assert_eq!(folder.read("in"), kept);
        assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}

#[test]
fn several_files_make_one() {
    let folder = Folder::new();
    folder.write("a", "n,t\n1,x").write("b", "\u{FEFF}n,t\r\n2,x\r\n3,y\r\n").write("none", "");
    assert_eq!(folder.json_lines("dedup none a b --column t -o out").len(), 3);
    assert_eq!(folder.read("out"), b"n,t\n1,x\n3,y\r\n");

    folder.write("swapped", "t,n\nz,4\n").write("wide", utf16("n,t\n4,z\n"));
    folder.fails("dedup a swapped --column t -o out", 1, "headers differ");
    folder.fails("dedup a wide --column t -o out", 1, "UTF-16");
}

#[test]
fn whole_files_are_listed_and_left_alone() {
    let folder = Folder::new();
    folder.write("d/a", "one").write("d/b", "One.").write("d/c", "two").write("lines", "x");
    assert_eq!(folder.text("dedup d -o -"), native("d/a\nd/c\n"));
    folder.fails("dedup d -o d/a", 2, "would overwrite");
    folder.fails("dedup d lines -o out", 2, "--files");
    assert_eq!([folder.read("d/a"), folder.read("d/b")], [&b"one"[..], b"One."]);
}

#[test]
fn a_list_of_files_under_the_name_of_a_table_gets_a_warning() {
    let folder = Folder::new();
    folder.write("d/a", "one").write("d/b", "One.");
    for (name, warns) in [("x.parquet", true), ("x.jsonl", true), ("x.txt", false), ("x", false)] {
        let said = String::from_utf8(folder.run(&format!("dedup d -o {name}")).stderr).unwrap();
        assert_eq!(
            said.contains("gets a list of paths") && said.contains("--column"),
            warns,
            "{said}"
        );
        assert_eq!(folder.read(name), native("d/a\n").as_bytes());
    }
}

#[test]
fn a_failure_leaves_the_output_as_it_was() {
    let folder = Folder::new();
    folder.write("in", "{\"t\":\"a\"}\n{oops\n").write("out", "precious");
    folder.fails("dedup in --field t -o out", 1, "line 2");
    assert_eq!(folder.read("out"), b"precious");
    assert_eq!(folder.text("dedup in --field t -o - --skip-bad"), "{\"t\":\"a\"}\n");
    folder.fails("dedup in -o missing/out", 1, "cannot write missing/out");
    folder.fails("dedup in -o .", 1, "folder");
    folder.fails("dedup in -o - --json", 2, "standard output");
}
