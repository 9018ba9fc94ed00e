"""Which law fits old-age mortality (Feehan 2018)."""
