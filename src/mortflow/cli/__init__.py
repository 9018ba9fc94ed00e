"""The mortflow command."""
