//! The command and `sketching::Job` make the same bytes of each case in `parity.json`.
//! `python/tests/test_parity.py` puts the same table to the command and to Python.

use std::fs;
use std::process::{Command, Output};

use minwise::Sketch;
use minwise_files::sketching::{Grouping, Job};
use serde_json::Value;

fn minwise<'a>(arguments: impl IntoIterator<Item = &'a str>) -> Output {
    Command::new(env!("CARGO_BIN_EXE_minwise")).args(arguments).output().unwrap()
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|it| it.as_str().unwrap())
}

fn by_job(case: &Value) -> minwise_files::Result<Vec<u8>> {
    let (mut job, given) = (Job::new(texts(&case["inputs"])), |name| case[name].as_str());
    job.reading.columns.extend(given("column").map(String::from));
    job.reading.fields.extend(given("field").map(String::from));
    job.settings.items = given("items").map(|it| it.parse().unwrap());
    job.grouping = match (given("each"), given("by")) {
        (None, None) => return Ok(job.sketch()?.to_bytes()),
        (_, Some(name)) => Grouping::By(vec![name.into()]),
        (Some("file"), _) => Grouping::EachFile,
        _ => Grouping::EachRecord,
    };
    Ok(job.collection()?.to_bytes())
}

#[test]
fn the_command_and_the_job_agree() {
    let table: Value = serde_json::from_str(include_str!("parity.json")).unwrap();
    // Sets are named by their paths, which must be the same for both. This file has one test.
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    for (name, text) in table["files"].as_object().unwrap() {
        fs::write(name, text.as_str().unwrap()).unwrap();
    }
    for line in texts(&table["setup"]) {
        assert!(minwise(line.split(' ')).status.success(), "{line}");
    }
    for case in table["cases"].as_array().unwrap() {
        let names = ["column", "field", "items", "each", "by"].into_iter();
        let flags = names.filter_map(|name| Some(format!("--{name}={}", case[name].as_str()?)));
        let is_one = case["each"].is_null() && case["by"].is_null();
        let flags = Vec::from_iter(flags.chain(is_one.then(|| "--union".into())));
        let arguments = texts(&case["inputs"]).chain(flags.iter().map(String::as_str));
        let ran = minwise(["sketch", "-o", "out.mws"].into_iter().chain(arguments));
        let said = String::from_utf8_lossy(&ran.stderr);
        assert_eq!(ran.status.success(), case["fails"].is_null(), "{case}: {said}");
        match case["fails"].as_str() {
            None => assert_eq!(by_job(case).unwrap(), fs::read("out.mws").unwrap(), "{case}"),
            Some(cause) => {
                let error = by_job(case).unwrap_err().to_string();
                assert!(error.contains(cause) && said.contains(&error), "{case}: {error}");
            }
        }
    }
}
