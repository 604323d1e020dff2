"""What makes a shared library a DuckDB extension. `duckdb/build.py` runs this file by itself."""

FILE_NAME = "minwise.duckdb_extension"


def footer(platform: str, version: str) -> bytes:
    """The bytes that follow the library, for a `platform` as `PRAGMA platform` names it."""
    # The kind and version of the interface surround ours. DuckDB reads the fields backwards.
    fields = ["", "", "", "C_STRUCT", version, "v1.2.0", platform, "4"]
    unsigned = bytes(256)
    return b"".join(field.encode().ljust(32, b"\0") for field in fields) + unsigned
