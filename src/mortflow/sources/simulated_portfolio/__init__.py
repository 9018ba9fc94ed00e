"""An invented pension fund, for trying the estimators where the true rates are known."""
