"""Fetching files from their publishers, when a config asks for it."""
