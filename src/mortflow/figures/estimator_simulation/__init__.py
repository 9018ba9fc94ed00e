"""Figures of the estimator_simulation study."""
