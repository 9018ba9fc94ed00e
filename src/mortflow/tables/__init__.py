"""The tidy tables that every stage exchanges, their checks, and how they are stored."""
