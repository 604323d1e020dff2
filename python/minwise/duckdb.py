"""minwise's functions in DuckDB 2.0 or later. It needs the extra `minwise[duckdb]`.

>>> import duckdb, minwise.duckdb
>>> connection = duckdb.connect(config={"allow_unsigned_extensions": True})
>>> minwise.duckdb.load(connection)
>>> connection.sql("SELECT minwise_count(range % 7) FROM range(100)").fetchall()
[(7,)]
"""

import atexit
import contextlib
import functools
import hashlib
import os
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from minwise import _footer, _minwise

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

__all__ = ["load"]


def load(connection: "DuckDBPyConnection") -> None:
    """Adds the functions `minwise_count`, `minwise_sketch` and the rest to a connection's database.

    The database must have been opened with `allow_unsigned_extensions`. Loading twice does no harm.
    """
    query = "SELECT version(), current_setting('allow_unsigned_extensions'), platform"
    [(version, allowed, platform)] = connection.sql(f"{query} FROM pragma_platform()").fetchall()
    if version.startswith(("v0.", "v1.")):
        raise RuntimeError(
            f"minwise needs DuckDB 2.0 or later, and this is {version}. Earlier versions crash "
            "when an extension's aggregate is used with OVER () or ORDER BY"
        )
    if not allowed:
        raise RuntimeError(
            "minwise's extension is not signed by DuckDB, and that can be allowed only when a "
            "database is opened:\n\n"
            '    connection = duckdb.connect(config={"allow_unsigned_extensions": True})'
        )
    path = _extension(platform)
    if not path.exists():
        # Something has cleaned the folder since the last call.
        _extension.cache_clear()
        path = _extension(platform)
    quoted = str(path).replace("'", "''")
    connection.execute(f"LOAD '{quoted}'")


@functools.cache
def _extension(platform: str) -> Path:
    """A copy of the compiled module, which is the extension too, with DuckDB's footer."""
    content = Path(_minwise.__file__).read_bytes() + _footer.footer(platform, _minwise.__version__)
    # There may be no home, or one that cannot be written to.
    with contextlib.suppress(OSError, RuntimeError):
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "minwise"
        if _is_private(cache):
            return _write(cache / hashlib.sha256(content).hexdigest()[:16], content)
    folder, owner = tempfile.mkdtemp(prefix="minwise-"), os.getpid()

    @atexit.register
    def remove() -> None:
        # A forked process leaves the folder to its parent.
        if os.getpid() == owner:
            shutil.rmtree(folder, ignore_errors=True)

    return _write(Path(folder), content)


def _is_private(folder: Path) -> bool:
    """Makes a folder, and tells whether no other user can put code in it."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    status = folder.stat()
    return os.name != "posix" or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


def _write(folder: Path, content: bytes) -> Path:
    """Other processes may be loading the file or writing it too, so it is replaced whole."""
    path = folder.absolute() / _footer.FILE_NAME
    if not path.exists() or path.read_bytes() != content:
        folder.mkdir(mode=0o700, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as drafts:
            draft = Path(drafts) / path.name
            draft.write_bytes(content)
            draft.replace(path)
    return path
