# Builds the wheels, the source package and the command, and keeps them as the run's artifacts.
# It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
      COMMAND: minwise${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup update stable
      - name: Install maturin
        run: pip install --constraint python/requirements-test.txt maturin
      # Zig links against an old glibc, so that the results run on older systems than the runner.
      - name: Build on Linux
        if: runner.os == 'Linux'
        run: |
          pip install ziglang cargo-zigbuild
          maturin build --release --locked --target "$TARGET" --zig --compatibility manylinux_2_28 --out dist
          cargo zigbuild --release --locked -p minwise-cli --target "$TARGET.2.28"
      - name: Build elsewhere
        if: runner.os != 'Linux'
        run: |
          maturin build --release --locked --target "$TARGET" --out dist
          cargo build --release --locked -p minwise-cli --target "$TARGET"
      - name: Check that the wheel's command and the binary agree
        run: |
          pip install dist/*.whl
          minwise sketch LICENSE-APACHE --items chars:5 -o wheel.mws
          "target/$TARGET/release/$COMMAND" sketch LICENSE-APACHE --items chars:5 -o binary.mws
          cmp wheel.mws binary.mws
      - name: Pack the command
        run: tar -czf "dist/minwise-$TARGET.tar.gz" LICENSE-* -C "target/$TARGET/release" "$COMMAND"
      - if: matrix.runner == 'ubuntu-24.04'
        run: maturin sdist --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: minwise-${{ matrix.target }}
          path: dist
          if-no-files-found: error
