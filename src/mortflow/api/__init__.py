"""The file commands as functions, for notebooks. Keywords are named as in the config."""
