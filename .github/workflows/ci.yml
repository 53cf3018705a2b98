# This has been checked with actionlint, but has never been run.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  # Debian 12 is what the scripts in .ci are written for.
  checks:
    runs-on: ubuntu-24.04
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: .ci/run

  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable --no-self-update
      - run: cargo test --locked

  downloads:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [checks, tests]
    runs-on: ubuntu-24.04
    container: rust:1-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - run: .ci/platforms
      - run: .ci/release
      - uses: actions/upload-artifact@v4
        with:
          name: downloads
          path: dist

  macos-downloads:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [checks, tests]
    runs-on: macos-15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: |
          rustup update stable --no-self-update
          python3 -m pip install wheel
          for target in aarch64-apple-darwin x86_64-apple-darwin; do
            rustup target add "$target"
            cargo build --release --locked --target "$target"
            .ci/package "$target" "target/$target/release/lancet" target/aarch64-apple-darwin/release/lancet dist
          done
      - uses: actions/upload-artifact@v4
        with:
          name: macos-downloads
          path: dist

  # It is a draft, for a person to look at and publish.
  release:
    needs: [downloads, macos-downloads]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - working-directory: dist
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum -- lancet* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --notes "" -- *
