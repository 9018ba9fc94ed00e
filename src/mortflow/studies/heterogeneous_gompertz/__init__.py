"""How many Gompertz subpopulations explain a mortality curve."""
