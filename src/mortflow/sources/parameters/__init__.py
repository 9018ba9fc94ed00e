"""Life tables that follow from a law and given parameters."""
