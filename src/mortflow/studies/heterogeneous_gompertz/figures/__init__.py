"""Figures of the heterogeneous Gompertz model."""
