"""The ledger: each figure that the five papers print, beside the one that a run computes."""
