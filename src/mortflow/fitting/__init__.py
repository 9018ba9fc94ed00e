"""Objectives, the batched solver, and intervals."""
