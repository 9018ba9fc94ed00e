"""The config file, defined once as Pydantic models."""
