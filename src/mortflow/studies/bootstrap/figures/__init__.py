"""Figures of the parametric bootstrap."""
