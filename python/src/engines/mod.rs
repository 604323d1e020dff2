//! The functions of `minwise-engines` in DuckDB, Polars and Spark.

pub mod polars;
pub mod spark;

// This exports the extension's entry point, so that `minwise.duckdb.load` can load this library.
use minwise_duckdb as _;
