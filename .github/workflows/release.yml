name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - name: The tag is the package's version
        run: test "falsa ${GITHUB_REF_NAME#v}" = "$(deno run cli.ts --version)"
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 17
      - run: bash .ci/run
      - run: deno task compile
      - run: npm pack --pack-destination dist && cd dist && sha256sum *.tgz >> SHA256SUMS
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist

  smoke:
    needs: build
    strategy:
      matrix:
        include:
          - { os: ubuntu-latest, binary: falsa-linux-x64 }
          - { os: ubuntu-24.04-arm, binary: falsa-linux-arm64 }
          - { os: macos-15-intel, binary: falsa-macos-x64 }
          - { os: macos-latest, binary: falsa-macos-arm64 }
          - { os: windows-latest, binary: falsa-windows-x64.exe }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - name: The binary gives the golden values
        shell: bash
        env:
          FALSA_BINARY: dist/${{ matrix.binary }}
        run: chmod +x "$FALSA_BINARY" && deno run -A scripts/test.ts tests/packaging/binary_smoke_test.ts

  publish:
    needs: smoke
    runs-on: ubuntu-latest
    permissions:
      contents: write
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: denoland/setup-deno@v2
        with:
          deno-version: 2.9.6
      - run: deno publish
      - uses: actions/download-artifact@v4
        with:
          name: dist
          path: dist
      - run: gh release create "$GITHUB_REF_NAME" dist/* --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
