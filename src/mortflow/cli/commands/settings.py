"""Print every setting of the config file, with its default and meaning.

examples:
  mortflow settings | less
  mortflow settings --schema > config.schema.json
"""

import argparse
import json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--schema", action="store_true", help="print a JSON schema for editors")


def main(arguments: argparse.Namespace) -> None:
    from mortflow.runs.config_reference import json_schema, reference_page

    print(json.dumps(json_schema(), indent=1) if arguments.schema else reference_page().rstrip())
