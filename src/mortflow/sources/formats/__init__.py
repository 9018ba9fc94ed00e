"""The syntax of publishers' files, and where they lie on disk."""
