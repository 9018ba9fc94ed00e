"""Figures of the Monte Carlo study of fitted laws."""
