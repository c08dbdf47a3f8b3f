name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

env:
  INFANTCORE_CACHE: ${{ github.workspace }}/.originals

jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Download the original data
        run: |
          python -m pip install --constraint constraints.txt .
          infantcore data fetch
      - name: Download the published files that the readers are tested on
        run: |
          mkdir "$RUNNER_TEMP/user-files"
          while read -r checksum name url; do
            curl --fail --silent --show-error --location --output "$RUNNER_TEMP/user-files/$name" "$url"
            echo "$checksum  $RUNNER_TEMP/user-files/$name" | sha256sum --check
          done < .ci/user-files.txt
      - name: Lint and test
        run: |
          INFANTCORE_ARCHIVE="$INFANTCORE_CACHE" INFANTCORE_USER_FILES="$RUNNER_TEMP/user-files" \
            bash .ci/run

  floors:
    name: The oldest versions that pyproject.toml allows
    runs-on: ubuntu-latest
    env:
      INFANTCORE_DATA: stand-in
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install uv
      - run: uv pip install --system --resolution lowest-direct --editable ".[dev]"
      - run: python -m pytest --numprocesses auto -m "not slow"
      - run: infantcore book

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Build from the original data
        run: make book ARGS="--data original"
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _build/html
      - id: deploy
        uses: actions/deploy-pages@v4
