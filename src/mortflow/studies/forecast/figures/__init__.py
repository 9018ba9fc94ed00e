"""The figures of the forecast study."""
