# Copy to .github/workflows/heapmend.yml, and put your build in place of `make`.
# The variable HEAPMEND_IMAGE names an image with heapmend, git and your tools.
name: heapmend
on:
  push:
    branches: [main]
  pull_request:
permissions:
  actions: read
  contents: read
  security-events: write
jobs:
  heapmend:
    runs-on: ubuntu-latest
    container: ${{ vars.HEAPMEND_IMAGE }}
    steps:
      # A pull request is checked out as a merge, whose first parent is its base.
      - uses: actions/checkout@v4
        with:
          fetch-depth: 2
      - run: heapmend run -- make
      # Code scanning gets every bug, so that it closes only those that are gone.
      - run: heapmend repair --sarif heapmend.sarif
      - if: ${{ !cancelled() && hashFiles('heapmend.sarif') != '' }}
        uses: github/codeql-action/upload-sarif@v3
        with:
          sarif_file: heapmend.sarif
          category: heapmend
      - if: ${{ github.event_name == 'pull_request' }}
        run: |
          git config --global --add safe.directory "$PWD"
          heapmend check --since HEAD^1
