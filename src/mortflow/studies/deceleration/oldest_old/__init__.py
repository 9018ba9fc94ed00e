"""On single lives: whether the hazard levels off, and whether life has a limit."""
