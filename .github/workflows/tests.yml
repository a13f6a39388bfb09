# The commands of .ci/run, on three systems. This workflow has not been run yet.
name: tests

on: [push, pull_request]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -q -e '.[dev]'
      - run: ruff check .
      - run: ruff format --check .
      - run: mypy
      - run: zensical build --strict
      - run: moarray run .ci/study.toml --out "$RUNNER_TEMP/study"
      - run: pytest -n 2

  # Also the array bounds check, and mypy for the other systems.
  full:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: bash .ci/run
      - run: bash .ci/lowest-versions
