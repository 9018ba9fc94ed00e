"""From crude rates to a smooth, closed table, by one penalised Poisson likelihood."""
