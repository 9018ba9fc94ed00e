"""The tolerant reader under every source that takes a table."""
