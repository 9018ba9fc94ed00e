"""The period and cohort life tables that accompany the Social Security Trustees Reports."""
