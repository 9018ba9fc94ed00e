"""How mortality changes from year to year, and where it is heading."""
