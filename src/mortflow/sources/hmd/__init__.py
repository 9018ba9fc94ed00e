"""The Human Mortality Database: cohort and period counts, rates and life tables."""
