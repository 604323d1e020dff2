//! Decimals, dates, times and UUIDs: Python's own, NumPy's and pandas'.

use arrow_schema::{DataType, TimeUnit};
use minwise::Items;
use minwise_files::arrow::Scalar;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

use super::value::type_name;
use crate::error::{Result, type_error};

/// The value of an object of one of those types, or of NumPy's floats and booleans, or of one of
/// pandas' missing values. `None` for any other object.
pub fn scalar(object: &Bound<'_, PyAny>) -> Result<Option<Scalar<'static>>> {
    let py = object.py();
    macro_rules! is {
        ($module:literal, $class:literal) => {{
            static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
            object.is_instance(CLASS.import(py, $module, $class)?)?
        }};
    }
    // NumPy's integers are the commonest of the objects that come here.
    if object.get_type().hasattr(intern!(py, "__index__"))? && !is_numpy_time(object)? {
        return Ok(None);
    }

    if is!("datetime", "date") || is!("datetime", "time") {
        match object.call_method0(intern!(py, "isoformat"))?.str()?.to_str()? {
            "NaT" => Ok(Some(Scalar::Null)),
            text => Ok(Some(Scalar::parse(text.as_bytes(), Items::Times)?)),
        }
    } else if is!("datetime", "timedelta") {
        let part = |name| object.getattr_opt(name)?.map_or(Ok(0), |it| it.extract::<i64>());
        let seconds = 86_400 * i128::from(part("days")?) + i128::from(part("seconds")?);
        let fraction = 1000 * part("microseconds")? + part("nanoseconds")?;
        Ok(Some(Scalar::Duration(0, 1_000_000_000 * seconds + i128::from(fraction))))
    } else if is!("decimal", "Decimal") {
        decimal(object).map(Some)
    } else if is!("uuid", "UUID") {
        Ok(Some(Scalar::Uuid(object.getattr(intern!(py, "bytes"))?.extract()?)))
    } else {
        Ok(match &*type_name(object) {
            "numpy.bool" | "numpy.bool_" => Some(Scalar::Bool(object.is_truthy()?)),
            "numpy.float16" | "numpy.float32" => Some(Scalar::Float(object.extract()?)),
            "numpy.datetime64" | "numpy.timedelta64" => numpy_time(object)?,
            other => other.ends_with(".NAType").then_some(Scalar::Null),
        })
    }
}

/// A decimal keeps its own scale, which a Theta sketch hashes it by.
fn decimal(object: &Bound<'_, PyAny>) -> Result<Scalar<'static>> {
    if object.call_method0("is_nan")?.is_truthy()? {
        return Ok(Scalar::Null);
    }
    let (is_negative, digits, exponent): (u8, Vec<u8>, Bound<'_, PyAny>) =
        object.call_method0("as_tuple")?.extract()?;
    let text = digits.iter().map(|digit| char::from(b'0' + digit));
    let text = String::from_iter((is_negative == 1).then_some('-').into_iter().chain(text));
    let scale = exponent.extract::<i32>().ok().and_then(i32::checked_neg);
    match text.parse().ok().zip(scale).filter(|_| digits.len() <= 76) {
        Some((unscaled, scale)) => Ok(Scalar::Decimal(unscaled, scale)),
        None => Ok(Scalar::parse(object.str()?.to_str()?.as_bytes(), Items::Numbers)?),
    }
}

fn is_numpy_time(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(object.get_type().name()? == "timedelta64")
}

fn numpy_time(object: &Bound<'_, PyAny>) -> Result<Option<Scalar<'static>>> {
    let Some((counts, data_type)) = numpy_times(object)? else { return Ok(None) };
    let count: i64 = counts.extract()?;
    let nanos = |unit| {
        let units = [TimeUnit::Nanosecond, TimeUnit::Microsecond, TimeUnit::Millisecond];
        let steps = units.iter().position(|it| *it == unit).unwrap_or(3);
        i128::from(count) * 1000i128.pow(steps as u32)
    };
    Ok(Some(match data_type {
        _ if count == i64::MIN => Scalar::Null,
        DataType::Timestamp(unit, _) => Scalar::Timestamp(nanos(unit)),
        DataType::Duration(unit) => Scalar::Duration(0, nanos(unit)),
        _ => Scalar::Date(count.div_euclid(86_400_000)),
    }))
}

/// For NumPy's `datetime64` or `timedelta64`, or an array of them: the counts as 64-bit integers,
/// and Arrow's type for those.
pub fn numpy_times<'py>(
    object: &Bound<'py, PyAny>,
) -> Result<Option<(Bound<'py, PyAny>, DataType)>> {
    let py = object.py();
    let is_numpy = object.get_type().module()?.to_str()?.starts_with("numpy");
    let Some(dtype) = object.getattr_opt(intern!(py, "dtype"))?.filter(|_| is_numpy) else {
        return Ok(None);
    };
    let kind: String = dtype.getattr(intern!(py, "kind"))?.extract()?;
    if kind != "M" && kind != "m" {
        return Ok(None);
    }
    let (unit, _): (String, i64) =
        py.import("numpy")?.call_method1("datetime_data", (&dtype,))?.extract()?;
    let (name, unit, is_date) = match (&*unit, &*kind) {
        ("Y" | "M" | "W" | "D", "M") => ("ms", TimeUnit::Millisecond, true),
        ("W" | "D" | "h" | "m" | "s" | "generic", _) => ("s", TimeUnit::Second, false),
        ("ms", _) => ("ms", TimeUnit::Millisecond, false),
        ("us", _) => ("us", TimeUnit::Microsecond, false),
        ("ns", _) => ("ns", TimeUnit::Nanosecond, false),
        _ => {
            return Err(type_error(format!(
                "cannot read NumPy's {dtype}: cast it to another unit"
            )));
        }
    };
    let options = pyo3::types::IntoPyDict::into_py_dict([("copy", false)], py)?;
    let plain = object.call_method("astype", (format!("{kind}8[{name}]"),), Some(&options))?;
    let data_type = match &*kind {
        _ if is_date => DataType::Date64,
        "M" => DataType::Timestamp(unit, None),
        _ => DataType::Duration(unit),
    };
    Ok(Some((plain.call_method1("view", ("int64",))?, data_type)))
}
