"""Life tables, their measures and simulated ages at death."""
