"""Figures of the comparison of laws."""
