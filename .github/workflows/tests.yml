# This workflow has not been run yet. zlocus has been tested on Linux only, so Windows and macOS may show failures.
name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python3 packaging/launch.py test

  coverage:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Tests with coverage, then ruff, mypy, import-linter and the wheel
        run: .ci/run --cov --cov-report=term --cov-report=html
      - uses: actions/upload-artifact@v4
        with:
          name: coverage
          path: htmlcov
