"""Notebooks to papers, and the pages that lead to them."""
