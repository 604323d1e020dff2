#!/usr/bin/env python3
"""Builds minwise.duckdb_extension for DuckDB's own shell, and prints its path.

Arguments that it does not know go to `cargo build`.
"""

import argparse
import json
import platform
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TARGET = "minwise_extension"


def this_platform() -> str:
    """DuckDB's name for this machine."""
    system = {"darwin": "osx", "win32": "windows"}.get(sys.platform, sys.platform)
    machine = platform.machine().lower()
    return f"{system}_{ {'x86_64': 'amd64', 'aarch64': 'arm64'}.get(machine, machine) }"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--platform", default=this_platform(), help="as PRAGMA platform prints it")
    parser.add_argument("--profile", default="release", help="cargo's profile")
    options, others = parser.parse_known_args()

    command = ["cargo", "build", "--locked", "--profile", options.profile, "-p", "minwise-duckdb"]
    command += ["--example", TARGET, "--message-format", "json-render-diagnostics", *others]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if built.returncode:
        sys.exit(built.returncode)
    messages = map(json.loads, built.stdout.splitlines())
    artifacts = (message for message in messages if message["reason"] == "compiler-artifact")
    [ours] = (artifact for artifact in artifacts if artifact["target"]["name"] == TARGET)
    [library] = (
        Path(name) for name in ours["filenames"] if name.endswith((".so", ".dylib", ".dll"))
    )

    shared = runpy.run_path(str(ROOT / "python" / "minwise" / "_footer.py"))
    version = ours["package_id"].rpartition("@")[2]
    extension = library.parents[1] / shared["FILE_NAME"]
    # A running DuckDB may have the old file mapped, so that one is not written over.
    extension.unlink(missing_ok=True)
    extension.write_bytes(library.read_bytes() + shared["footer"](options.platform, version))
    print(extension)


if __name__ == "__main__":
    main()
