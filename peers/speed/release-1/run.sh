#!/usr/bin/env bash
# Times this checkout beside release 1, which it takes from the repository's history.
set -euo pipefail
cd "$(dirname "$0")"

if [[ ! -d target/source ]]; then
    mkdir -p target/source
    git -C ../../.. archive 7aad84e | tar -x -C target/source
    # Cargo refuses two local packages of one name and version.
    sed -i 's/^version = "0.1.0"/version = "0.0.1"/' target/source/Cargo.toml
fi
cargo "${1:-run}" --release
