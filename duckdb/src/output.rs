//! Writing results into DuckDB's vectors.

use libduckdb_sys as ffi;
use minwise_arrow::Error;
use minwise_engines::{Answers, Result};

/// Writes `answers` from row `first` on.
///
/// # Safety
///
/// `vector` is flat, has the type that `LogicalType::of_results` gives for such answers, and has room
/// for them.
pub unsafe fn write(vector: ffi::duckdb_vector, first: usize, answers: Answers) -> Result<()> {
    // SAFETY: the caller's promise. A list's child is written only after room is reserved in it.
    unsafe {
        match answers {
            Answers::Counts(all) => {
                (first..).zip(all).for_each(|(row, count)| set(vector, row, Some(count)));
            }
            Answers::Bytes(all) => {
                for (row, bytes) in (first..).zip(all) {
                    match bytes {
                        Some(bytes) => ffi::duckdb_vector_assign_string_element_len(
                            vector,
                            row as u64,
                            bytes.as_ptr().cast(),
                            bytes.len() as u64,
                        ),
                        None => set_null(vector, row),
                    }
                }
            }
            Answers::Intervals(all) => {
                let [value, low, high, exact] =
                    [0, 1, 2, 3].map(|at| ffi::duckdb_struct_vector_get_child(vector, at));
                for (row, interval) in (first..).zip(all) {
                    set(value, row, interval.and_then(|it| it.value));
                    set(low, row, interval.map(|it| it.low));
                    set(high, row, interval.map(|it| it.high));
                    set(exact, row, interval.map(|it| it.exact));
                    if interval.is_none() {
                        set_null(vector, row);
                    }
                }
            }
            Answers::Bands(all) => {
                let mut offset = ffi::duckdb_list_vector_get_size(vector);
                let size = offset + all.iter().flatten().map(|keys| keys.len() as u64).sum::<u64>();
                if ffi::duckdb_list_vector_reserve(vector, size) != ffi::DuckDBSuccess {
                    return Err(Error::Value("DuckDB has no room for the bands".into()));
                }
                let child = ffi::duckdb_vector_get_data(ffi::duckdb_list_vector_get_child(vector));
                for (row, keys) in (first..).zip(all) {
                    let length = keys.as_ref().map_or(0, Vec::len) as u64;
                    set(vector, row, Some(ffi::duckdb_list_entry { offset, length }));
                    match keys {
                        Some(keys) => {
                            let place = child.cast::<i64>().add(offset as usize);
                            place.copy_from_nonoverlapping(keys.as_ptr(), keys.len());
                        }
                        None => set_null(vector, row),
                    }
                    offset += length;
                }
                ffi::duckdb_list_vector_set_size(vector, size);
            }
        }
    }
    Ok(())
}

/// # Safety
///
/// `vector` is flat, stores its values as `T`, and has this row.
unsafe fn set<T>(vector: ffi::duckdb_vector, row: usize, value: Option<T>) {
    // SAFETY: the caller's promise.
    unsafe {
        match value {
            Some(value) => ffi::duckdb_vector_get_data(vector).cast::<T>().add(row).write(value),
            None => set_null(vector, row),
        }
    }
}

/// # Safety
///
/// `vector` is flat, and has this row.
unsafe fn set_null(vector: ffi::duckdb_vector, row: usize) {
    // SAFETY: the caller's promise, and the first call makes sure that there is a mask.
    unsafe {
        ffi::duckdb_vector_ensure_validity_writable(vector);
        ffi::duckdb_validity_set_row_invalid(ffi::duckdb_vector_get_validity(vector), row as u64);
    }
}
