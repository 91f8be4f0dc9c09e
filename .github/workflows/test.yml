name: test

on:
  push:
    branches: ["**"]
  pull_request:
  workflow_call:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # Everything, with the other readers and Spark.
  full:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: 20
      - uses: actions/setup-java@v6
        with:
          distribution: temurin
          java-version: 17
      - name: Run .ci/run as root, as it installs packages and mounts file systems
        run: |
          sudo git config --system --add safe.directory "$PWD"
          sudo env "PATH=$PATH" "JAVA_HOME=$JAVA_HOME" CI=true bash .ci/run

  system:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, target: linux-x64 }
          - { os: macos-latest, target: macos-arm64 }
          - { os: windows-latest, target: windows-x64 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno task test
      - run: deno task compile ${{ matrix.target }}
      - run: deno task test:packaging
        env:
          FALSA_RELEASE: dist
      - name: The npm install gives a golden value, as its own tests need Unix
        if: runner.os == 'Windows'
        run: |
          npm install -g "$(npm pack --silent)"
          hash=$(falsa groupby --rows 2e5 --stdout | sha256sum | cut -c1-64)
          grep "\"G1_2e5_2e5_100_0.csv\": \"$hash\"" tests/golden.json
