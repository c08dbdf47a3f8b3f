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
    # The data's host limits requests, so floors downloads for every job. Its result is no bar.
    needs: floors
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - uses: actions/cache/restore@v6
        with:
          path: .originals
          key: data-${{ hashFiles('infantcore/datasets/*.py', '.ci/user-files.txt') }}
          fail-on-cache-miss: true
      - name: Lint and test
        run: |
          INFANTCORE_ARCHIVE="$INFANTCORE_CACHE" INFANTCORE_USER_FILES="$INFANTCORE_CACHE/user-files" \
            bash .ci/run

  floors:
    name: The oldest versions that pyproject.toml allows
    runs-on: ubuntu-latest
    env:
      INFANTCORE_DATA: stand-in
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install uv
      - id: data
        uses: actions/cache/restore@v6
        with:
          path: .originals
          key: data-${{ hashFiles('infantcore/datasets/*.py', '.ci/user-files.txt') }}
      - name: Download the original data, and the published files that the readers are tested on
        if: steps.data.outputs.cache-hit != 'true'
        run: |
          INFANTCORE_DATA=original uv tool run --constraints constraints.txt --from . infantcore data fetch
          while read -r checksum name url; do
            file="$INFANTCORE_CACHE/user-files/$name"
            curl --fail --silent --show-error --location --retry 5 --retry-max-time 300 \
              --create-dirs --output "$file" "$url"
            echo "$checksum  $file" | sha256sum --check
          done < .ci/user-files.txt
      - if: steps.data.outputs.cache-hit != 'true'
        uses: actions/cache/save@v6
        with:
          path: .originals
          key: ${{ steps.data.outputs.cache-primary-key }}
      - run: uv pip install --system --resolution lowest-direct --editable ".[dev]"
      - run: python -m pytest --numprocesses auto -m "not slow"
      - run: infantcore book

  publish:
    if: >-
      !cancelled() && needs.test.result == 'success'
      && github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.12"
          cache: pip
          cache-dependency-path: constraints.txt
      - uses: actions/cache/restore@v6
        with:
          path: .originals
          key: data-${{ hashFiles('infantcore/datasets/*.py', '.ci/user-files.txt') }}
      - name: Build from the original data
        run: make pdf ARGS="--data original" && cp _build/book.pdf _build/html
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - id: deploy
        uses: actions/deploy-pages@v5
      - name: Put the notebooks on a branch, where Colab can open them
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          cp -r _build/html/_sources/book "$RUNNER_TEMP/notebooks"
          cd "$RUNNER_TEMP/notebooks"
          git init --quiet
          git add ./*.ipynb
          git -c user.name=github-actions -c user.email=github-actions@users.noreply.github.com \
            commit --quiet --message "Notebooks built from $GITHUB_SHA"
          gh auth setup-git
          git push --force "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" HEAD:refs/heads/notebooks
