"""What the config may say about this kind of study, and the tables that it makes."""

import mortflow


class Settings(mortflow.StudySettings):
    """How many years of age it takes for the death rate to double."""

    dataset: str
    """The data set to read."""
    first_age: int = 80
    """The youngest age to use."""
    last_age: int = 99
    """The oldest age to use."""

    def tables(self) -> dict[str, str]:
        """Each file that tables.py makes, and what one of its rows holds."""
        return {
            "doubling.csv": "one schedule's slope of ln m, and its doubling time",
            "rates.csv": "the death rate and the fitted line at one age",
        }

    def draws(self) -> bool:
        """Return True once you use study.random(), so that a new seed runs the study again."""
        return False
