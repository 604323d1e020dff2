//! The shared library for DuckDB's shell, to which `build.py` adds the footer.

use minwise_duckdb as _;
