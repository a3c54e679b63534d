"""Compiled algorithms over flat arrays: `search`, `prove` and a fast BPT. See docs/search.md."""
