"""The Monte Carlo study of the estimators of q (Puzey, chapter 5)."""
