# Builds sceneview for Linux, Windows and macOS. A tag such as v0.2.0 also makes a draft release of the archives.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    # Each image comes with the C++ compiler that the model decoders need: g++, MSVC or Apple's clang.
    strategy:
      fail-fast: false
      matrix:
        include:
          # The older image, since a binary needs a glibc as new as the one that it was built with.
          - {os: ubuntu-22.04, target: x86_64-unknown-linux-gnu}
          # Linked so, it needs no Visual C++ Redistributable.
          - {os: windows-2022, target: x86_64-pc-windows-msvc, suffix: .exe, rustflags: -C target-feature=+crt-static}
          - {os: macos-15, target: aarch64-apple-darwin}
          - {os: macos-15, target: x86_64-apple-darwin}
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
      PROGRAM: target/${{ matrix.target }}/release/sceneview${{ matrix.suffix }}
      RUSTFLAGS: ${{ matrix.rustflags }}
    steps:
      - uses: actions/checkout@v4

      - name: Install the Rust that Cargo.toml names
        run: |
          version=$(sed -n 's/^rust-version = "\([0-9.]*\)".*/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal --target "$TARGET" --no-self-update
          rustup default "$version"

      - name: Hold the tag to the version in Cargo.toml
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(sed -n 's/^version = "\([^"]*\)".*/\1/p' Cargo.toml)"

      - run: cargo build --release --locked --target "$TARGET"

      # This needs no GL. The Intel build for macOS is made on another processor.
      - name: Try the program
        if: matrix.target != 'x86_64-apple-darwin'
        run: '"$PROGRAM" check scenes/starter.ron'

      - name: Pack it with its licences
        run: |
          name=sceneview-$TARGET
          mkdir "$name" dist
          cp "$PROGRAM" README.md LICENSE-APACHE LICENSE-MIT "$name"
          if [[ $RUNNER_OS == Windows ]]; then
            7z a "dist/$name.zip" "$name"
          else
            tar -czf "dist/$name.tar.gz" "$name"
          fi

      - uses: actions/upload-artifact@v4
        with:
          name: sceneview-${{ matrix.target }}
          path: dist
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: {merge-multiple: true}

      - name: Make a draft release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum sceneview-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes sceneview-* SHA256SUMS
