//! Formats that have no reader are refused by name, and ordinary text is not taken for them.

use minwise::Items;
use minwise_files::corpus::Job;
use minwise_files::{Format, Opened, Reading, RecordWriter, Source};

use crate::common::{Folder, columns, dedup, failure, keys, observed, records, texts};

const BASES: &str = "ACGTTGCAAGGCTTAACCGGATATCGCGTAGC";

/// A word of its name, and how such a file starts. `%` stands for some bases.
const FORMATS: [(&str, &str); 32] = [
    ("a WARC", "WARC/1.0\nWARC-Type: warcinfo\nContent-Length: 2\n\nab\n\n"),
    ("a WET", "WARC/1.1\nContent-Length: 0\n\n\n\nWARC/1.1\nWARC-Type: conversion\n\nab\n"),
    ("a WAT", "WARC/1.0\nWARC-Type: metadata\n\n{\"Container\":{}}\n"),
    ("ARC web", "filedesc://a.arc 0.0.0.0 20080430204825 text/plain 77\n1 0 Archive\n"),
    ("GenBank", "LOCUS       X1  32 bp    DNA\nDEFINITION  A gene.\nORIGIN\n        1 %\n//\n"),
    ("GenBank", "GBPHG1.SEQ          Genetic Sequence Data Bank\n          June 15 2024\n"),
    (
        "EMBL",
        "ID   X1; SV 1; linear; DNA; STD; PLN; 32 BP.\nXX\nAC   X1;\nSQ   Sequence\n  %\n//\n",
    ),
    ("UniProt", "ID   A_HUMAN   Reviewed;   32 AA.\nAC   P1;\n"),
    ("SAM", "@HD\tVN:1.6\n@SQ\tSN:c\tLN:99\n"),
    ("SAM", "r1\t0\tc\t7\t30\t32M\t*\t0\t0\t%\t*\n"),
    ("VCF", "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\nc\t1\trs1\tA\tG\n"),
    ("GFF", "##gff-version 3\n##FASTA\n>c\n%\n"),
    ("GFA", "S\t1\t%\nL\t1\t+\t1\t-\t0M\n"),
    ("Stockholm", "# STOCKHOLM 1.0\na %\n//\n"),
    ("Clustal", "CLUSTAL W (1.83) multiple sequence alignment\n\n\na  %--\nb  --%\n"),
    ("NEXUS", "#NEXUS\nbegin data;\n"),
    ("MAF", "##maf version=1\na score=1\ns c 0 32 + 99 %\n"),
    ("MSF", "PileUp\n\n  MSF: 32  Type: N  Check: 1 ..\n"),
    ("PHYLIP", " 2 32\nalpha     %\nbeta_gamma%\n"),
    ("PIR", ">DL;a\nA gene.\n%*\n"),
    ("PDB", "HEADER    HYDROLASE   01-JAN-00   1ABC\nTITLE     A PROTEIN\n"),
    ("mmCIF", "data_1ABC\n#\n_entry.id 1ABC\n"),
    ("MEDLINE", "PMID- 1\nOWN - NLM\n"),
    ("RIS", "TY  - JOUR\nAU  - Name\nER  - \n"),
    ("<doc> tags", "<doc id=\"1\" title=\"A\">\nA\n</doc>\n"),
    ("CoNLL-U", "# sent_id = 1\n1\tA\ta\tDET\t_\t_\t0\troot\t_\t_\n"),
    ("XML dump", "<mediawiki version=\"0.11\">\n<page>\n</page>\n</mediawiki>\n"),
    ("XML dump", "<?xml version=\"1.0\"?>\n<posts>\n  <row Id=\"1\" />\n</posts>\n"),
    ("XML", "<?xml version=\"1.0\"?>\n<a>\n<b>\n</b>\n<b>\n</b>\n</a>\n"),
    ("mbox", "From a@example.org Thu Jan  1 00:00:00 2015\nSubject: a\n\nb\n"),
    ("SQL dump", "--\n-- PostgreSQL database dump\n--\n"),
    ("subtitles", "1\n00:00:01,000 --> 00:00:02,000\nHello.\n"),
];

#[test]
fn each_is_refused_by_name_unless_lines_are_asked_for() {
    let (folder, mut as_lines) = (Folder::new(), Reading::default());
    as_lines.format = Some(Format::Lines);
    for (name, text) in FORMATS {
        let text = text.replace('%', BASES);
        for text in [format!("\u{FEFF}\n{}", text.replace('\n', "\r\n")), text] {
            for (file, items) in [("in", Items::Words(5)), ("in.fa", Items::Kmers(21))] {
                let path = folder.write(file, &text);
                let message = failure(records(&path, &Reading::default(), items));
                assert!(message.contains(name) && message.contains("--format lines"), "{message}");
                assert_eq!(texts(&path, &as_lines).unwrap().len(), text.lines().count());
            }
        }
    }
    let variants = folder.write("in", FORMATS[10].1);
    assert_eq!(texts(&variants, &columns(&["ID"])).unwrap(), ["rs1"]);
}

#[test]
fn binary_tables_are_refused_by_name() {
    let folder = Folder::new();
    for (name, bytes) in [
        ("SQLite", &b"SQLite format 3\0\x10\0\x01\x01"[..]),
        ("Avro", b"Obj\x01\x04\x14avro.codec\x08null"),
        ("ORC", b"ORC\n\x06\x12\x04\x08\x03P\0"),
        ("DuckDB", b"checksumDUCK\x40\0\0\0\0\0\0\0"),
        ("CRAM", b"CRAM\x03\0name"),
    ] {
        let message = failure(texts(&folder.write("in", bytes), &Reading::default()));
        assert!(message.contains(name), "{message}");
    }
}

#[test]
fn ordinary_text_is_not_taken_for_them() {
    let folder = Folder::new();
    for text in [
        "WARC/1.0 is a format.\nIt has records.\n",
        "LOCUS  of control\nDEFINITELY a term\n",
        "ID   NAME\n1    Ada\n",
        "From here to there\nSubject: travel\n",
        "From Mon to Fri 9 to 5:30\nwe are open\n",
        "CLUSTAL is a program\nthat aligns\n",
        "3 4\n1 2\n2 3\n3 1\n",
        "2 40\nthe cat sat on the mat\nand so did the dog\n",
        "ORC\nELF\nDWARF\n",
        "CRAM for the test\n",
        "1\n2\n3\n",
        "@HD video\n@SQ camera\n",
        "<?xml version=\"1.0\"?><a/>\n<?xml version=\"1.0\"?><b/>\n",
        "# A title\n\n> A quotation.\n\nA cat at a tan\n",
        "An example:\n##fileformat=VCFv4.2\n",
    ] {
        let (reading, warnings) = observed();
        let found = texts(&folder.write("in", text), &reading).unwrap();
        assert_eq!(found, Vec::from_iter(text.lines()));
        assert_eq!(*warnings.0.lock().unwrap(), [""; 0], "{text}");
    }
}

#[test]
fn a_whole_file_is_a_document_whatever_its_format() {
    let folder = Folder::new();
    for (name, format) in [("a.wet", 1), ("b.xml", 28), ("c.xml", 28), ("d.patch", 29)] {
        folder.write(name, FORMATS[format].1);
    }
    let (reading, warnings) = observed();
    let mut job = Job::default();
    (job.inputs, job.reading) = (vec![folder.path("")], reading);
    assert_eq!(job.run().unwrap().summary().kept, 3);
    let warnings = warnings.0.lock().unwrap();
    assert!(
        matches!(&warnings[..], [only] if only.contains("a.wet is a WET file")),
        "{warnings:?}"
    );

    // As one set, a document's lines get a warning, and the lines of many records are refused.
    let as_set = |name, items| {
        let (reading, warnings) = observed();
        let source = Source::of_each(&[folder.path(name)], &reading)?.remove(0).remove(0);
        let Opened::Raw(input) = source.open(&reading, Some(items))? else { panic!("a sketch") };
        input.for_each_keys(items, |_| {}).map(|_| warnings.0.lock().unwrap().len())
    };
    assert_eq!(as_set("b.xml", Items::Words(2)).unwrap(), 0);
    assert_eq!(as_set("b.xml", Items::Lines).unwrap(), 1);
    assert_eq!(as_set("a.wet", Items::Words(2)).unwrap(), 1);
    assert!(failure(as_set("a.wet", Items::Lines)).contains("a WET file"));
}

#[test]
fn comments_among_sequences_are_skipped_under_any_name() {
    let (folder, items) = (Folder::new(), Items::Kmers(21));
    let fasta = format!(">a\n{BASES}\n");
    let expected = keys(&folder.write("in.fa", &fasta), &Reading::default(), items).unwrap();
    for record in [fasta, format!("@a\n{BASES}\n+\n{}\n", "#".repeat(BASES.len()))] {
        for (name, mark) in [("in", '#'), ("in.txt", ';'), ("in.csv", '#'), ("in.fa", '#')] {
            let comment = format!("{mark} a note > {BASES}\n").repeat(60);
            let path = folder.write(name, format!("{comment}\n{record}{comment}"));
            let source = Source::of_each(std::slice::from_ref(&path), &Reading::default()).unwrap();
            let Ok(Opened::Raw(input)) = source[0][0].open(&Reading::default(), None) else {
                panic!("{name} is not read")
            };
            assert_eq!(input.own_items(), Some(items), "{name}");
            assert_eq!(keys(&path, &Reading::default(), items).unwrap(), expected, "{name}");

            let out = folder.path("out");
            dedup(&[&path], &Reading::default(), items, RecordWriter::mirror(&out).unwrap())
                .unwrap();
            assert_eq!(std::fs::read(out).unwrap(), std::fs::read(path).unwrap());
        }
    }
}
