"""Figures of the study of deceleration."""
