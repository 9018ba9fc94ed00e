"""The 1893 cohort of the Social Security Death Index, which ships with the project."""
