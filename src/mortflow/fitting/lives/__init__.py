"""The objective `exact`: laws fitted to single lives, with no rounding to years of age."""
