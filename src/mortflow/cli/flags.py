"""What the commands' flags share: their spelling, their place in an error, and the seed."""

import argparse
from collections.abc import Sequence


def flag(setting: str) -> str:
    return f"--{setting.replace('_', '-')}"


def flag_at(path: Sequence[object]) -> str:
    """The flag of the setting at which a check failed."""
    return flag(str(path[0])) if path else "options"


def seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number of 0 or more')
    return int(text)
