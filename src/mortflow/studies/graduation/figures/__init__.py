"""The figures of a graduation."""
