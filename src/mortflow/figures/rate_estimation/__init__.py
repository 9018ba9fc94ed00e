"""Figures of the rate_estimation study."""
