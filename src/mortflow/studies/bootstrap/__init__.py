"""Draw tables from a fitted law and refit them, to measure the bias and precision of the fit."""
