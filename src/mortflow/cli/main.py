"""Choose the command, run it, and turn bad input into a message and exit status 2."""

import argparse
import importlib
import io
import os
import pkgutil
import sys
import warnings
from collections.abc import Sequence

from mortflow.bundle import MANUAL
from mortflow.cli import commands
from mortflow.errors import MortflowError, MortflowWarning


class _ShowVersion(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"mortflow {version('mortflow')}")
        parser.exit()


def build_parser(chosen: str | None = None) -> argparse.ArgumentParser:
    """A command's module docstring is its help: a summary line, then examples.

    If `chosen` is a command, the others are not imported.
    """
    parser = argparse.ArgumentParser(
        prog="mortflow",
        description="From death counts to a finished paper.",
        epilog="New here? Try `mortflow init study`, then `mortflow run` in that folder.\n"
        "Each command's --help has examples. The manual, cited as docs/, is in\n"
        f"{MANUAL}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_ShowVersion, nargs=0, help="print the version")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [found.name for found in pkgutil.iter_modules(commands.__path__)]
    for name in [name for name in names if name == chosen] or names:
        module = importlib.import_module(f"{commands.__name__}.{name}")
        summary, _, examples = (module.__doc__ or "").partition("\n\n")
        command = choices.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.set_defaults(main=module.main)
        module.add_arguments(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = build_parser(*words[:1])
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    if words[:1] == ["run"] and words[1:] not in (["-h"], ["--help"]):
        words.insert(1, "--")  # the options are Snakemake's
    arguments = parser.parse_args(words or ["--help"])
    with warnings.catch_warnings():
        warnings.simplefilter("always", MortflowWarning)
        warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
        try:
            return int(arguments.main(arguments) or 0)
        except MortflowError as error:
            _say(str(error))
            return 2
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        except KeyboardInterrupt:
            return 130


def _say(message: str) -> None:
    print(message, file=sys.stderr)
