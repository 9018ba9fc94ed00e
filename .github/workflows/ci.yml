# Untried: this has not yet run on GitHub. All of its checks are in .ci/run, which runs anywhere.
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
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      # The runner has Chrome. Without these two, the tests of PDFs and of the LaTeX export skip.
      - run: sudo apt-get update && sudo apt-get install -y --no-install-recommends poppler-utils texlive-latex-base
      - run: .ci/run
      - name: Upload the reports
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: reports
          path: |
            results/
            !results/versions/
      - name: Pack the default run for Pages
        run: rm -r results/default/{logs,benchmarks} results/default/*/parts
      - uses: actions/upload-pages-artifact@v5
        with:
          path: results/default

  # Needs "GitHub Actions" as the source under the repository's Settings, Pages.
  publish:
    needs: check
    if: ${{ github.event_name != 'pull_request' && github.ref == 'refs/heads/main' }}
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
