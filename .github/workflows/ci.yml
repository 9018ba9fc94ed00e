# Untried: this has not yet run on GitHub. All of its work is in .ci/run, which runs anywhere.
name: CI

on:
  push:
  pull_request:
  schedule:
    - cron: "17 4 1 * *" # monthly, to notice when the world around the project has moved
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The runner has Chrome. Without these two, the tests of PDFs and of the LaTeX export skip.
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends poppler-utils texlive-latex-base
      - run: .ci/run
      - name: Upload the reports
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: reports
          path: |
            results/
            !results/versions/
