//! Paths, and the keywords that say how to read them. Each has the name of the command's flag.

use std::path::PathBuf;

use minwise_files::Reading;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyInt, PyString};

use crate::error::{Result, type_error, value_error};

/// One path, or each of an iterable.
pub fn paths(given: &Bound<'_, PyAny>) -> Result<Vec<PathBuf>> {
    let decode = given.py().import("os")?.getattr("fsdecode")?;
    let path = |it: &Bound<'_, PyAny>| Ok(decode.call1((it,))?.extract()?);
    let is_one = given.is_instance_of::<PyString>() || given.is_instance_of::<PyBytes>();
    if is_one || given.hasattr("__fspath__")? {
        return Ok(vec![path(given)?]);
    }
    given.try_iter()?.map(|it| path(&it?)).collect()
}

/// Sets one option. `None` leaves it to be detected.
pub fn set(reading: &mut Reading, name: &str, value: &Bound<'_, PyAny>) -> Result<()> {
    let text = || value.extract::<Option<String>>();
    match name {
        "field" => reading.fields = names(value)?,
        "column" => reading.columns = names(value)?,
        "format" => reading.format = text()?.map(|it| it.parse()).transpose()?,
        "encoding" => reading.encoding = text()?.map(|it| it.parse()).transpose()?,
        "newline" => reading.newline = text()?.map(|it| it.parse()).transpose()?,
        "delimiter" => reading.delimiter = text()?.as_deref().map(delimiter).transpose()?,
        "no_header" => reading.no_header = value.extract()?,
        "no_quotes" => reading.no_quotes = value.extract()?,
        "quotes" => reading.quotes = value.extract()?,
        "escaped_quotes" => reading.escaped_quotes = value.extract()?,
        "skip_bad" => reading.skip_bad = value.extract()?,
        _ => return Err(type_error(format!("unexpected keyword argument {name:?}"))),
    }
    if reading.quotes && reading.no_quotes {
        return Err(value_error("give `quotes` or `no_quotes`, not both"));
    }
    Ok(())
}

/// A column's name, or its number.
fn name(given: &Bound<'_, PyAny>) -> Result<String> {
    match given.is_instance_of::<PyInt>() {
        true => Ok(given.extract::<u64>()?.to_string()),
        false => Ok(given.extract()?),
    }
}

/// One name or number, or each of an iterable.
pub fn names(given: &Bound<'_, PyAny>) -> Result<Vec<String>> {
    if given.is_none() {
        Ok(Vec::new())
    } else if given.is_instance_of::<PyString>() || given.is_instance_of::<PyInt>() {
        Ok(vec![name(given)?])
    } else {
        given.try_iter()?.map(|it| name(&it?)).collect()
    }
}

fn delimiter(text: &str) -> Result<u8> {
    match text.as_bytes() {
        b"tab" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err(value_error("`delimiter` is one ASCII character other than a quotation mark")),
    }
}
