# This workflow has not yet been run: it is checked by actionlint only. The tests that need the corpora skip.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The tests open the models of released commits.
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: packaging/lock.txt
      - name: Every check, with the real window and the typesetters
        if: runner.os == 'Linux'
        run: sudo env "PATH=$PATH" .ci/run
      - name: The README's test command
        if: runner.os != 'Linux'
        run: python packaging/bootstrap.py test
