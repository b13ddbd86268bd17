# A tag such as v1.2.3 builds, tests and publishes every platform. A manual run stops before publishing.
# Set the variable NPM_SCOPE to an npm scope that you own, and the secret NPM_TOKEN. See docs/install.md.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  NPM_SCOPE: ${{ vars.NPM_SCOPE }}

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with: { persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 20 }
      - name: The scope is set, and the tag is the package's version
        run: |
          [[ $NPM_SCOPE == @?* ]] || { echo "Set the variable NPM_SCOPE to an npm scope that you own."; exit 1; }
          version=v$(node -p 'require("./package.json").version')
          [[ $GITHUB_REF_TYPE != tag || $GITHUB_REF_NAME == "$version" ]] || { echo "Tag it $version."; exit 1; }
      - run: rustup update stable && rustup default stable
      - run: npm run lint && npm run typecheck

  build:
    needs: check
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64-gnu, triple: x86_64-unknown-linux-gnu, runner: ubuntu-24.04 }
          - { platform: linux-arm64-gnu, triple: aarch64-unknown-linux-gnu, runner: ubuntu-24.04-arm }
          - { platform: linux-x64-musl, triple: x86_64-unknown-linux-musl, runner: ubuntu-24.04 }
          - { platform: darwin-x64, triple: x86_64-apple-darwin, runner: macos-15-intel }
          - { platform: darwin-arm64, triple: aarch64-apple-darwin, runner: macos-15 }
          - { platform: win32-x64-msvc, triple: x86_64-pc-windows-msvc, runner: windows-2022 }
    runs-on: ${{ matrix.runner }}
    env:
      PLATFORM: ${{ matrix.platform }}
      TRIPLE: ${{ matrix.triple }}
    steps:
      - uses: actions/checkout@v6
        with: { persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 20 }
      - run: rustup update stable --no-self-update && rustup default stable && rustup target add "$TRIPLE"
      - run: npm run build:portable -- "$PLATFORM"
      - name: The Rust tests
        if: matrix.platform != 'linux-x64-musl'
        run: cargo test --locked --workspace --release --target "$TRIPLE"
      # The reference data is not in the repository, and with CI set its tests refuse to be skipped.
      - name: The TypeScript tests, on the binary that is released
        if: matrix.platform != 'linux-x64-musl' && runner.os != 'Windows'
        run: |
          cp "artifacts/detsim.$PLATFORM.node" .
          env -u CI node_modules/.bin/vitest run --project unit
      - uses: actions/upload-artifact@v6
        with:
          name: binary-${{ matrix.platform }}
          path: artifacts/*.node
          if-no-files-found: error

  stage:
    needs: build
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with: { persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 20 }
      - uses: actions/download-artifact@v7
        with: { pattern: binary-*, path: artifacts, merge-multiple: true }
      - run: rustup update stable && rustup default stable
      - run: node scripts/check-symbols.mjs artifacts/detsim.linux-*.node
      - run: npm ci --ignore-scripts && npm run build:js
      - run: node scripts/stage-release.mjs "$NPM_SCOPE"
      - uses: actions/upload-artifact@v6
        with:
          name: release
          path: artifacts/release/**/*.tgz
          if-no-files-found: error

  # The very tarballs that will be published.
  try:
    needs: stage
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64-gnu, runner: ubuntu-24.04, image: "node:20-bullseye-slim" }
          - { platform: linux-arm64-gnu, runner: ubuntu-24.04-arm, image: "node:20-bullseye-slim" }
          - { platform: linux-x64-musl, runner: ubuntu-24.04, image: "node:20-alpine" }
          - { platform: darwin-x64, runner: macos-15-intel }
          - { platform: darwin-arm64, runner: macos-15 }
          - { platform: win32-x64-msvc, runner: windows-2022 }
    runs-on: ${{ matrix.runner }}
    env:
      PLATFORM: ${{ matrix.platform }}
      IMAGE: ${{ matrix.image }}
    steps:
      - uses: actions/checkout@v6
        with: { persist-credentials: false }
      - uses: actions/setup-node@v6
        with: { node-version: 20 }
      - uses: actions/download-artifact@v7
        with: { name: release, path: release }
      - run: |
          try=(npm run try-tarballs -- release/*.tgz release/platforms/*-"$PLATFORM"-*.tgz)
          if [[ $IMAGE ]]; then docker run --rm -v "$PWD:/clone" -w /clone "$IMAGE" "${try[@]}"; else "${try[@]}"; fi

  publish:
    needs: try
    if: github.event_name == 'push'
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/setup-node@v6
        with: { node-version: 20 }
      - uses: actions/download-artifact@v7
        with: { name: release, path: release }
      # The main package goes last, so that it never names a package that does not exist.
      - env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
        run: |
          registry=$(npm config get registry)
          npm config set "${registry#*:}:_authToken" "$NPM_TOKEN"
          for tarball in ./release/platforms/*.tgz ./release/*.tgz; do npm publish "$tarball" --access public; done
