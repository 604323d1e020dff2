//! DuckDB's logical types.

use libduckdb_sys as ffi;
use minwise_engines::Returns;

/// A logical type that is ours to destroy.
pub struct LogicalType(ffi::duckdb_logical_type);

impl LogicalType {
    /// The type that has this id and no parameters.
    pub fn plain(id: ffi::duckdb_type) -> Self {
        // SAFETY: any id is allowed.
        Self(unsafe { ffi::duckdb_create_logical_type(id) })
    }

    /// # Safety
    ///
    /// `vector` is live.
    pub unsafe fn of_vector(vector: ffi::duckdb_vector) -> Self {
        // SAFETY: the caller's promise. The result is a copy.
        Self(unsafe { ffi::duckdb_vector_get_column_type(vector) })
    }

    /// The type of a function's results, which `output::write` fills.
    pub fn of_results(returns: Returns) -> Self {
        let integer = Self::plain(ffi::DUCKDB_TYPE_DUCKDB_TYPE_BIGINT);
        match returns {
            Returns::Counts => integer,
            Returns::Bytes => Self::plain(ffi::DUCKDB_TYPE_DUCKDB_TYPE_BLOB),
            // SAFETY: the element's type is live, and is copied.
            Returns::Bands => Self(unsafe { ffi::duckdb_create_list_type(integer.0) }),
            Returns::Intervals => {
                let double = Self::plain(ffi::DUCKDB_TYPE_DUCKDB_TYPE_DOUBLE);
                let boolean = Self::plain(ffi::DUCKDB_TYPE_DUCKDB_TYPE_BOOLEAN);
                let mut types = [double.0, double.0, double.0, boolean.0];
                let mut names = [c"value", c"low", c"high", c"exact"].map(|name| name.as_ptr());
                // SAFETY: there are four live types and four names, which are copied.
                Self(unsafe {
                    ffi::duckdb_create_struct_type(types.as_mut_ptr(), names.as_mut_ptr(), 4)
                })
            }
        }
    }

    /// The handle, which is valid as long as this is.
    pub fn raw(&self) -> ffi::duckdb_logical_type {
        self.0
    }

    pub fn id(&self) -> ffi::duckdb_type {
        // SAFETY: the type is live.
        unsafe { ffi::duckdb_get_type_id(self.0) }
    }
}

impl Drop for LogicalType {
    fn drop(&mut self) {
        // SAFETY: the type is ours, and is not used again.
        unsafe { ffi::duckdb_destroy_logical_type(&mut self.0) }
    }
}
