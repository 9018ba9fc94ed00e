"""A user's own records: one row for each life, or for each spell of observation."""
