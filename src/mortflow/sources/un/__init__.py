"""The United Nations' abridged tables: World Population Prospects rates, and model life tables."""
