name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    uses: ./.github/workflows/test.yml

  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - name: The tag is the package's version
        run: test "falsa ${GITHUB_REF_NAME#v}" = "$(deno run cli.ts --version)"
      - run: deno task pages
      - run: deno task compile
      - run: npm pack --pack-destination dist
      - run: python3 -m pip wheel --no-deps --wheel-dir dist .
      - run: sha256sum -- *.tgz *.whl >> SHA256SUMS
        working-directory: dist
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: |
            dist/*.tar.gz
            dist/*.tgz
            dist/*.whl
            dist/SHA256SUMS

  binaries:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: dist
      - name: This system's archive passes the tests of a binary
        run: deno run -A scripts/test.ts tests/packaging/binary_test.ts
        env:
          FALSA_RELEASE: dist

  publish:
    needs: [test, binaries]
    runs-on: ubuntu-latest
    permissions:
      contents: write
      id-token: write
    steps:
      - uses: actions/checkout@v7
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno task pages
      # JSR accepts this only after the package has been linked to the repository, in its settings there.
      - run: deno publish --allow-dirty
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
