name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  all-checks:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # the releases are read from the history
      - run: rustup update stable
      - run: .ci/run

  # Tests and timings on real hardware. The tables appear in the run's summary.
  native:
    strategy:
      fail-fast: false
      matrix:
        include:
          - runner: ubuntu-24.04
          - runner: ubuntu-24.04-arm
            backend: neon
          - runner: macos-15
            backend: neon
          - runner: windows-2025
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - if: matrix.backend
        run: echo "MINWISE_EXPECT_BACKEND=${{ matrix.backend }}" >> "$GITHUB_ENV"
      - run: cargo test --workspace --all-features
      - run: cargo run --release -- bench | tee -a "$GITHUB_STEP_SUMMARY"
      - run: echo >> "$GITHUB_STEP_SUMMARY"
      - if: runner.os != 'Windows' # the comparisons are written for Unix
        run: cargo run --release -- shapes | tee -a "$GITHUB_STEP_SUMMARY"
        working-directory: peers
