# The quick tests on each platform. `.ci/run` adds the slow ones, the browser and the linters.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.15"]
        include:
          # These need a POSIX shell, signals, resource limits or /dev/fd.
          - os: windows-latest
            leave-out: >-
              --ignore tests/adapters/moses/test_giza.py
              --ignore tests/adapters/moses/test_other_aligners.py
              --ignore tests/adapters/cli/test_commands.py
              --ignore tests/core/kernels/test_interrupts.py
              --deselect tests/core/formats/test_reading.py::test_a_pipe_is_not_read_twice
              --deselect tests/test_docs.py::test_examples_run
    defaults:
      run:
        shell: bash
    steps:
      - run: git config --global core.autocrlf false # tests compare bytes
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: python -m pip install --editable '.[dev]'
      - name: Compile the kernels and align the sample
        run: align-plugin align examples/sample.en-fr.txt -o "$RUNNER_TEMP/links.txt"
      # Without CI, the tests of optional libraries skip if those are missing.
      - name: Test
        run: >-
          env -u CI python -m pytest -n auto --dist loadfile -m 'not slow'
          --ignore tests/core/viewer/test_page.py ${{ matrix.leave-out }}
        env:
          PYTHONUTF8: "1" # tests write their own files in the default encoding
