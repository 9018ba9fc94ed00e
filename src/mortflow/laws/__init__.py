"""Mortality laws, each written once as a formula."""
