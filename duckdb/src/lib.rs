//! minwise as a DuckDB extension, on the stable C interface.
//!
//! The functions are those of `minwise-engines`. This crate only registers them and converts vectors,
//! so all of it is a boundary with C. `build.py` makes the file for DuckDB's shell, and the Python
//! module links this crate and so is an extension too.

#![allow(unsafe_code)]

mod aggregates;
mod input;
mod output;
mod scalars;
mod types;

use std::ffi::{CStr, CString};
use std::ptr::null_mut;

use libduckdb_sys as ffi;
use minwise_arrow::Error;
use minwise_engines::{Result, guarded};

/// The version of the C interface, which the file's footer states too.
const INTERFACE: &str = "v1.2.0";

/// Registers every function. DuckDB calls this when it loads the extension.
///
/// # Safety
///
/// The arguments are those that DuckDB passes to an extension's entry point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn minwise_init_c_api(
    info: ffi::duckdb_extension_info,
    access: *const ffi::duckdb_extension_access,
) -> bool {
    // SAFETY: DuckDB keeps `info` and `access` valid during this call, and copies the message.
    unsafe {
        guarded("duckdb", || load(info, &*access)).unwrap_or_else(|message| {
            if let Some(set_error) = (*access).set_error {
                set_error(info, message.as_ptr());
            }
            false
        })
    }
}

/// Returns false if DuckDB has set an error of its own.
///
/// # Safety
///
/// As for [`minwise_init_c_api`].
unsafe fn load(
    info: ffi::duckdb_extension_info,
    access: &ffi::duckdb_extension_access,
) -> Result<bool> {
    // SAFETY: the first call fills the table through which all others go. The connection is open
    // from `duckdb_connect` until it is closed here.
    unsafe {
        let is_known = ffi::duckdb_rs_extension_api_init(info, access, INTERFACE);
        if !is_known.map_err(|cause| Error::Value(cause.into()))? {
            return Ok(false);
        }
        check_version(&CStr::from_ptr(ffi::duckdb_library_version()).to_string_lossy())?;
        let database = access.get_database.map_or(null_mut(), |get| get(info));
        let mut connection = null_mut();
        if database.is_null()
            || ffi::duckdb_connect(*database, &mut connection) != ffi::DuckDBSuccess
        {
            return Err(Error::Value("cannot connect to the database".into()));
        }
        let registered =
            aggregates::register(connection).and_then(|()| scalars::register(connection));
        ffi::duckdb_disconnect(&mut connection);
        registered.map(|()| true)
    }
}

fn check_version(version: &str) -> Result<()> {
    let major = version.trim_start_matches('v').split('.').next().and_then(|it| it.parse().ok());
    if major >= Some(2u32) {
        return Ok(());
    }
    Err(Error::Value(format!(
        "it needs DuckDB 2.0 or later, and this is {version}. Earlier versions crash when an \
         extension's aggregate is used with OVER () or ORDER BY"
    )))
}

/// A function's name in SQL.
fn sql_name(name: &str) -> CString {
    CString::new(format!("minwise_{name}")).unwrap_or_default()
}

/// Turns the status of registering a function into an error.
fn registered(status: ffi::duckdb_state, name: &CStr) -> Result<()> {
    if status == ffi::DuckDBSuccess {
        return Ok(());
    }
    Err(Error::Value(format!("DuckDB refused to register {}", name.to_string_lossy())))
}
