"""Forecasts of death rates by age and year, and what follows from them."""
