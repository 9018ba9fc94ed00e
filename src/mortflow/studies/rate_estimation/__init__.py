"""q by age and group from individual records."""
