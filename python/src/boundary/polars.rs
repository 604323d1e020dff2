//! Polars' plugin interface, version 0.1: the symbols that Polars looks up in this library, and its
//! wrapper around Arrow's C arrays. These run on Polars' threads, so nothing here touches Python.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_void};
use std::mem::ManuallyDrop;
use std::slice;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema};
use arrow_data::ArrayData;
use arrow_schema::Field;
use minwise_engines::{Aggregate, Function, Result, guarded};
use minwise_files::arrow::Error;

use super::arrow::{field, import};
use crate::engines::polars::{Expression, Series};

/// A series as it crosses the interface. The receiver moves the arrays out, and then releases the
/// rest.
#[repr(C)]
pub struct Export {
    schema: *mut FFI_ArrowSchema,
    arrays: *mut *mut FFI_ArrowArray,
    len: usize,
    release: Option<unsafe extern "C" fn(*mut Export)>,
    private_data: *mut c_void,
}

/// A series that Polars has handed over. It is released whether or not it is read.
struct Received {
    export: Export,
    arrays: Vec<FFI_ArrowArray>,
}

impl Received {
    /// # Safety
    ///
    /// `export` is a live series that is ours, and is not used again.
    unsafe fn take(export: *const Export) -> Self {
        // SAFETY: the caller's promise. Its `release` frees the arrays' places and not the arrays.
        unsafe {
            let export = export.read();
            let arrays = (0..export.len).map(|at| export.arrays.add(at).read().read()).collect();
            Self { export, arrays }
        }
    }

    fn read(mut self) -> Result<Series> {
        // SAFETY: the schema lives until the series is released.
        let field = field(unsafe { &*self.export.schema })?;
        let chunks =
            self.arrays.drain(..).map(|array| import(array, &field)).collect::<Result<_>>()?;
        Ok(Series { field, chunks })
    }
}

impl Drop for Received {
    fn drop(&mut self) {
        if let Some(release) = self.export.release {
            // SAFETY: the series is ours, and this is its last use.
            unsafe { release(&mut self.export) }
        }
    }
}

/// What a series that we hand over points into. Polars moves the arrays out.
struct Parts {
    schema: FFI_ArrowSchema,
    arrays: Vec<ManuallyDrop<FFI_ArrowArray>>,
    pointers: Vec<*mut FFI_ArrowArray>,
}

fn export(field: &Field, chunks: &[ArrayData]) -> Result<Export> {
    unsafe extern "C" fn release(export: *mut Export) {
        // SAFETY: Polars releases a series once, and `private_data` is the box made below.
        unsafe {
            drop(Box::from_raw((*export).private_data.cast::<Parts>()));
            (*export).release = None;
        }
    }

    let schema = schema_of(field)?;
    let arrays = chunks.iter().map(|data| ManuallyDrop::new(FFI_ArrowArray::new(data))).collect();
    let private = Box::into_raw(Box::new(Parts { schema, arrays, pointers: Vec::new() }));
    // SAFETY: it was just allocated, and stays where it is until `release`.
    let parts = unsafe { &mut *private };
    parts.pointers.extend(parts.arrays.iter_mut().map(|array| &raw mut **array));
    Ok(Export {
        schema: &raw mut parts.schema,
        arrays: parts.pointers.as_mut_ptr(),
        len: chunks.len(),
        release: Some(release),
        private_data: private.cast(),
    })
}

fn schema_of(field: &Field) -> Result<FFI_ArrowSchema> {
    FFI_ArrowSchema::try_from(field).map_err(|error| Error::Value(error.to_string()))
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Writes the result of `body` to `out`. If it fails, `out` stays empty, and Polars then asks the same
/// thread for the message.
///
/// # Safety
///
/// `out` points to an empty `T`.
unsafe fn answer<T>(expression: Expression, out: *mut T, body: impl FnOnce() -> Result<T>) {
    match guarded(expression.name(), body) {
        // SAFETY: the caller's promise.
        Ok(result) => unsafe { out.write(result) },
        Err(message) => LAST_ERROR.set(message),
    }
}

/// The major version is in the high half. Polars refuses a plugin whose version it does not speak.
#[unsafe(no_mangle)]
extern "C" fn _polars_plugin_get_version() -> u32 {
    1
}

#[unsafe(no_mangle)]
extern "C" fn _polars_plugin_get_last_error_message() -> *const c_char {
    LAST_ERROR.with_borrow(|message| message.as_ptr())
}

/// # Safety
///
/// `inputs` points to `count` series that are ours from now on, and `out` to an empty one.
unsafe fn evaluate(expression: Expression, inputs: *const Export, count: usize, out: *mut Export) {
    // SAFETY: the caller's promise.
    unsafe {
        answer(expression, out, || {
            let inputs = Vec::from_iter((0..count).map(|at| Received::take(inputs.add(at))));
            let inputs = inputs.into_iter().map(Received::read).collect::<Result<Vec<_>>>()?;
            let (field, chunks) = expression.evaluate(&inputs)?;
            export(&field, &chunks)
        });
    }
}

/// # Safety
///
/// `inputs` points to `count` schemas that stay Polars', and `out` to an empty one.
unsafe fn describe(
    expression: Expression,
    inputs: *const FFI_ArrowSchema,
    count: usize,
    out: *mut FFI_ArrowSchema,
) {
    // SAFETY: the caller's promise.
    unsafe {
        answer(expression, out, || {
            let name = slice::from_raw_parts(inputs, count).first().and_then(FFI_ArrowSchema::name);
            schema_of(&expression.field(name.unwrap_or_default()))
        });
    }
}

/// Exports the two symbols of each expression. The arguments that they ignore are the pickled keyword
/// arguments, of which there are none, and a hint about threads.
macro_rules! symbols {
    ($($name:literal => $expression:expr,)+) => {$(
        const _: () = {
            #[unsafe(export_name = concat!("_polars_plugin_minwise_", $name))]
            unsafe extern "C" fn values(
                inputs: *const Export,
                count: usize,
                _: *const u8,
                _: usize,
                out: *mut Export,
                _: *const c_void,
            ) {
                // SAFETY: this is how Polars calls an expression.
                unsafe { evaluate($expression, inputs, count, out) }
            }

            #[unsafe(export_name = concat!("_polars_plugin_field_minwise_", $name))]
            unsafe extern "C" fn schema(
                inputs: *const FFI_ArrowSchema,
                count: usize,
                out: *mut FFI_ArrowSchema,
                _: *const u8,
                _: usize,
            ) {
                // SAFETY: this is how Polars asks for an expression's type.
                unsafe { describe($expression, inputs, count, out) }
            }
        };
    )+};
}

symbols! {
    "count" => Expression::Aggregate(Aggregate::Count),
    "sketch" => Expression::Aggregate(Aggregate::Sketch),
    "theta" => Expression::Aggregate(Aggregate::Theta),
    "merge" => Expression::Merge,
    "distinct" => Expression::Scalar(Function::Distinct),
    "jaccard" => Expression::Scalar(Function::Jaccard),
    "containment" => Expression::Scalar(Function::Containment),
    "union" => Expression::Scalar(Function::Union),
    "intersect" => Expression::Scalar(Function::Intersect),
    "subtract" => Expression::Scalar(Function::Subtract),
    "signature" => Expression::Scalar(Function::Signature),
    "bands" => Expression::Scalar(Function::Bands),
}
