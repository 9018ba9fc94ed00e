"""A user's own counts or life table."""
