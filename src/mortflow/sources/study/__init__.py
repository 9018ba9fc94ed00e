"""The life tables that one study made, as the data of another."""
