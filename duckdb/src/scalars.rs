//! The scalar functions.

use std::ptr::from_ref;

use libduckdb_sys as ffi;
use minwise_engines::{Function, Result, guarded};

use crate::input;
use crate::types::LogicalType;
use crate::{output, registered, sql_name};

/// Each overload points to its entry here, so that one callback serves them all.
static FUNCTIONS: [Function; Function::ALL.len()] = Function::ALL;

/// The parameters of each overload.
fn overloads(function: Function) -> &'static [&'static [ffi::duckdb_type]] {
    use ffi::{
        DUCKDB_TYPE_DUCKDB_TYPE_ANY as ANY, DUCKDB_TYPE_DUCKDB_TYPE_BLOB as BLOB,
        DUCKDB_TYPE_DUCKDB_TYPE_DOUBLE as DOUBLE, DUCKDB_TYPE_DUCKDB_TYPE_VARCHAR as VARCHAR,
    };

    match function {
        Function::Distinct => &[&[BLOB]],
        Function::Signature => &[&[ANY], &[ANY, VARCHAR]],
        Function::Bands => &[&[BLOB, DOUBLE]],
        _ => &[&[BLOB, BLOB]],
    }
}

/// # Safety
///
/// `connection` is open.
pub unsafe fn register(connection: ffi::duckdb_connection) -> Result<()> {
    FUNCTIONS.iter().try_for_each(|function| {
        let (name, returns) =
            (sql_name(function.name()), LogicalType::of_results(function.returns()));
        // SAFETY: each handle is used between its creation and its destruction, and DuckDB copies the
        // names, types and overloads that it is given. The extra information is static and only read.
        unsafe {
            let mut set = ffi::duckdb_create_scalar_function_set(name.as_ptr());
            for parameters in overloads(*function) {
                let mut overload = ffi::duckdb_create_scalar_function();
                ffi::duckdb_scalar_function_set_name(overload, name.as_ptr());
                for &id in *parameters {
                    ffi::duckdb_scalar_function_add_parameter(
                        overload,
                        LogicalType::plain(id).raw(),
                    );
                }
                ffi::duckdb_scalar_function_set_return_type(overload, returns.raw());
                let extra = from_ref(function).cast_mut().cast();
                ffi::duckdb_scalar_function_set_extra_info(overload, extra, None);
                ffi::duckdb_scalar_function_set_function(overload, Some(call));
                ffi::duckdb_add_scalar_function_to_set(set, overload);
                ffi::duckdb_destroy_scalar_function(&mut overload);
            }
            let status = ffi::duckdb_register_scalar_function_set(connection, set);
            ffi::duckdb_destroy_scalar_function_set(&mut set);
            registered(status, &name)
        }
    })
}

unsafe extern "C" fn call(
    info: ffi::duckdb_function_info,
    chunk: ffi::duckdb_data_chunk,
    results: ffi::duckdb_vector,
) {
    // SAFETY: DuckDB passes the extra information and the types that `register` gave it, and a result
    // vector with as many rows as the chunk. It copies the message. The columns end with the closure.
    unsafe {
        let function = *ffi::duckdb_scalar_function_get_extra_info(info).cast::<Function>();
        let called = guarded(function.name(), || {
            let columns =
                input::arguments(chunk).iter().map(|it| it.column()).collect::<Result<Vec<_>>>()?;
            output::write(results, 0, function.apply(&columns)?)
        });
        if let Err(message) = called {
            ffi::duckdb_scalar_function_set_error(info, message.as_ptr());
        }
    }
}
