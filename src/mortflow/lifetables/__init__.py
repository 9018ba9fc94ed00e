"""Life tables and the measures taken from them."""
