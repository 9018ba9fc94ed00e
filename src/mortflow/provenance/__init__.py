"""Which data, settings and code gave which results."""
