"""Figures of life tables."""
