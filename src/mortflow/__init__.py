"""From death counts to a finished paper."""
