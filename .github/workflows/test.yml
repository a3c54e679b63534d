name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  SEMIOPP_OFFLINE: "1"

jobs:
  # What a reader does, on each supported system and Python.
  systems:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, macos-15-intel, windows-latest]
        python: ["3.11", "3.12", "3.13"]
        include:
          - { system: ubuntu-24.04-arm, python: "3.13" }
          - { system: windows-latest, python: "3.14" } # set-up must find another Python
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python make.py reproduce PROFILE=quick
      - run: python make.py test-all
      - run: git diff --exit-code

  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: bash .ci/run
      - run: python make.py lowest
