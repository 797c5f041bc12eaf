# The checks are those of .ci/run, in groups that run side by side.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container: golang:1.26-bookworm # The Python tests are written against Debian 12's libraries.
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        steps:
          - tests vet generated api
          - python
          - purego race dispatch arm64
          - targets slurm mpi
          - lint
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # The step api compares with earlier releases.
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run ${{ matrix.steps }}
