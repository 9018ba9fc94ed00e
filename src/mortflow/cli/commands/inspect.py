"""Show a file's cells, how it is read or why it is not, and the config block that reads it.

For a file that is refused, it looks for settings that read it, and says what they assume.

examples:
  mortflow inspect download.xlsx
  mortflow inspect download.xlsx --sheet 2019 --cells A6:F107 --constants sex=male
"""

import argparse

from mortflow.cli.selecting import add_file_arguments, given_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    from mortflow.sources.inspecting.describing import description

    print(description(arguments.file, given_options(arguments)))
