"""Counts from a death index that can be searched only by months and years of birth and death."""
