#!/usr/bin/env bash
# Builds the wheel, installs it in .venv, and runs every Python check. Arguments go to pytest.
# It needs Rust, Python 3.11 or later, and a JDK (17 or later) for Spark.
set -euo pipefail
cd "$(dirname "$0")/.."

[ -x .venv/bin/pip ] || "${PYTHON:-python3}" -m venv .venv
export PATH="$PWD/.venv/bin:$PATH"
install() { pip install --quiet --disable-pip-version-check --no-compile "$@"; }

# The large downloads go on while the wheel compiles.
install --constraint python/requirements-test.txt maturin
(
    install --requirement python/requirements-test.txt
    # An older Polars, apart from the current one, must read what `dedup` writes too.
    [ -d .venv/polars-1.31 ] || install --no-deps --target .venv/polars-1.31 polars==1.31.0
) &
downloads=$!
trap 'kill "$downloads" 2>/dev/null || true' EXIT
rm -rf target/wheels
maturin build --release --locked --out target/wheels
wait "$downloads"
trap - EXIT
install --force-reinstall --no-deps target/wheels/minwise-*-abi3-*.whl
# The source distribution has a workspace of its own, which cargo must accept.
maturin sdist --out target/wheels
install --dry-run --force-reinstall --no-deps --no-build-isolation target/wheels/minwise-*.tar.gz

ruff check .
ruff format --check .
mypy
# From elsewhere, so that it reads the stubs that the wheel installed.
(cd .venv && stubtest --concise minwise._minwise)
# The tests compare bytes with the command, by default the one that the wheel installed.
export MINWISE_COMMAND="${MINWISE_COMMAND:-$PWD/.venv/bin/minwise}"
pytest --quiet "$@"
