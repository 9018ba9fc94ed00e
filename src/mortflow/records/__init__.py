"""Individual records: exposure from dates, and the estimators of q."""
