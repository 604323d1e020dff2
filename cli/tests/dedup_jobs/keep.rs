//! `--keep` and `--no-chains`.

use std::cmp::Reverse;
use std::collections::HashSet;

use serde_json::{Value, json};

use crate::common::{Folder, lines};
use crate::{draw, notes, words};

fn clusters(folder: &Folder, arguments: &str) -> Vec<usize> {
    let records = folder.json_lines(&format!("dedup {arguments}"));
    assert!(records.iter().all(|it| it["keep"] == (it["cluster"] == it["index"])));
    records.iter().map(|it| it["cluster"].as_u64().unwrap() as usize).collect()
}

#[test]
fn each_rule_keeps_its_own_member() {
    let folder = Folder::new();
    let rows = [
        json!({ "t": "é, è", "score": null, "tag": "b" }),
        json!({ "t": "é è!!", "score": 9, "tag": "bb" }),
        json!({ "t": "other", "score": 99, "tag": "" }),
        json!({ "t": "é——è", "score": 10, "tag": "ab" }),
        json!({ "t": "É È!!", "score": 10, "tag": null }),
    ];
    folder.write("in", lines(&rows));
    for (keep, kept) in [
        ("first", 0),
        ("last", 4),
        ("longest", 1),
        ("max:score", 3),
        ("min:score", 1),
        ("max:tag", 1),
        ("min:tag", 3),
    ] {
        let job = format!("in --field t --keep {keep}");
        for flags in ["", "--no-chains --memory 1K"] {
            assert_eq!(
                clusters(&folder, &format!("{job} {flags}")),
                [kept, kept, 2, kept, kept],
                "{keep}"
            );
        }
        let expected = lines([kept.min(2), kept.max(2)].map(|at| &rows[at]));
        assert_eq!(folder.text(&format!("dedup {job} -o -")), expected);
    }
    let table = folder.text("dedup in --field t --keep max:score");
    let column =
        |at| Vec::from_iter(table.lines().skip(1).map(|row| row.split('\t').nth(at).unwrap()));
    assert_eq!((column(1), column(2)[0]), (vec!["3", "0", "1", "4"], "keep"));
    let marked = folder.text("dedup in --field t --keep last --annotate -o -");
    let first: Value = serde_json::from_str(marked.lines().next().unwrap()).unwrap();
    assert!(first["minwise_cluster"] == 4 && first["minwise_cluster_size"] == 4);

    // The reference needs no score, and wins.
    folder.write("old", lines([json!({ "t": "é è" })]));
    assert_eq!(clusters(&folder, "in --field t --keep max:score --against old"), [0, 0, 3, 0, 0]);
    folder.write("d/a", words(0..50)).write("d/b", words(0..52)).write("d/c", "???");
    assert_eq!(clusters(&folder, "d --keep longest"), [1, 1, 2]);
}

#[test]
fn a_choice_that_cannot_be_made_is_refused() {
    let folder = Folder::new();
    folder.write("in", "t,n\na,\nb,\n");
    for (flags, status, cause) in [
        ("--keep best", 2, "max:NAME"),
        ("--keep max:", 2, "max:NAME"),
        ("--keep max:n", 2, "give --column or --field"),
        ("--column t --keep max:typo", 1, "typo"),
        ("--column t --keep max:n", 1, "no record has a value"),
        ("--keep last --pairs", 2, "--pairs drops no records"),
        ("--keep last --against in --against-only", 2, "nothing to choose"),
    ] {
        folder.fails(&format!("dedup in {flags}"), status, cause);
    }
}

/// The passages overlap in one long chain, of which more are kept than the least table holds.
#[test]
fn without_chains_it_is_the_greedy_choice_at_any_budget() {
    const OLD: usize = 20;
    let (folder, flags) = (Folder::new(), "--field t --items words:1");
    let passage = |at: u64| draw(at, 1200)..draw(at, 1200) + 40 + draw(at + 5000, 4);
    let texts = Vec::from_iter((0..1500).map(|at| words(passage(at))));
    let score = |at: usize| draw(at as u64 + 9000, 50);
    let rows =
        Vec::from_iter((0..).zip(&texts).map(|(at, text)| json!({ "t": text, "s": score(at) })));
    folder.write("old", lines(&rows[..OLD])).write("new", lines(&rows[OLD..]));
    let pairs = folder.json_lines(&format!("dedup old new {flags} --pairs"));
    let pairs = pairs.iter().map(|it| ["a", "b"].map(|end| it[end].as_u64().unwrap() as usize));
    let pairs: HashSet<_> = pairs.collect();
    let similar = |a: usize, b: usize| pairs.contains(&[a.min(b), a.max(b)]);

    for keep in ["first", "last", "longest", "min:s"] {
        let mut order = Vec::from_iter(OLD..texts.len());
        match keep {
            "last" => order.reverse(),
            "longest" => order.sort_by_key(|&at| Reverse(texts[at].len())),
            "min:s" => order.sort_by_key(|&at| score(at)),
            _ => {}
        }
        let (mut kept, mut expected) = (Vec::from_iter(0..OLD), vec![0; texts.len()]);
        for at in order {
            let found = kept.iter().copied().find(|&other| similar(other, at));
            kept.extend(found.is_none().then_some(at));
            expected[at] = found.unwrap_or(at);
        }
        assert!(kept.len() > 150);
        for budget in ["--threads 1", "--memory 1K --threads 3"] {
            let job = format!("new --against old {flags} --no-chains --keep {keep} {budget}");
            assert_eq!(clusters(&folder, &job), expected[OLD..], "{job}");
        }
    }
    assert!(!notes(&folder, &format!("dedup new {flags} --no-chains")).contains("chain"));
}

/// All share most bands and are kept, but one record links them into a cluster.
#[test]
fn in_full_buckets_copies_and_twins_are_still_dropped() {
    let folder = Folder::new();
    let member = |at: u64| words(0..30) + &words(100 * at..100 * at + 5);
    let again = [member(500), member(599) + "more", words(0..30)];
    folder.write("in", lines((1..600).map(member).chain(again)));
    let job = "in --items words:1 --no-chains";
    let found = clusters(&folder, job);
    assert_eq!(found, Vec::from_iter((0..599).chain([499, 598, 0])));
    assert_eq!(clusters(&folder, &format!("{job} --memory 1K")), found);
    assert!(notes(&folder, &format!("dedup {job}")).contains("only with the likeliest"));
}

#[test]
fn a_job_that_chooses_can_be_run_again() {
    let folder = Folder::new();
    folder.write("old", "one\n").write("new", "one!\ntwo\ntwo!\n").text("dedup old --save-index i");
    for _ in 0..2 {
        assert_eq!(
            folder.text("dedup new --against i --save-index i --keep longest -o -"),
            "two!\n"
        );
    }
}
