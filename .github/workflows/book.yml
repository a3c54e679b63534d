# Publishes the book. In the repository's settings, set the source of Pages to "GitHub Actions".
# This workflow has never been run.
name: Book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read
  pages: write
  id-token: write

concurrency: pages

jobs:
  publish:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python make.py book
      - uses: actions/upload-pages-artifact@v5
        with:
          path: build/book
      - id: deployment
        uses: actions/deploy-pages@v5
