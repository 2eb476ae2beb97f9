name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    name: ${{ matrix.script }} on ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        include:
          - { script: .ci/run, os: ubuntu-latest, python: "3.11" }
          - { script: .ci/run, os: ubuntu-24.04-arm, python: "3.12" }
          - { script: .ci/run, os: macos-latest, python: "3.13" }
          - { script: scripts/sanitize, os: ubuntu-latest, python: "3.12" }
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: ${{ matrix.script }}
