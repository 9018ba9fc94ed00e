"""Ireland's Central Statistics Office: life tables, or deaths with the population."""
