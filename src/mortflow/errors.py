"""What mortflow raises or warns of when the input, not the program, is at fault."""


class MortflowError(Exception):
    """Bad input. It reads "place: cause", then the way out on a line of its own."""

    def __init__(self, cause: str, *, place: str | None = None, remedy: str | None = None) -> None:
        self.cause, self.place, self.remedy = cause, place, remedy
        message = f"{place}: {cause}" if place else cause
        super().__init__(f"{message}\n{remedy}" if remedy else message)


class MortflowWarning(UserWarning):
    """The result was computed, but the reader should know something about it."""
