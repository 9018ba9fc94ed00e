"""Run the workflow in this folder, on its config.yaml if there is one.

A Snakefile here that imports mortflow is run in place of mortflow's own; see `mortflow new`.
Every option goes to Snakemake. All cores are used unless you say otherwise.

examples:
  mortflow run
  mortflow run --dry-run
  mortflow run --cores 2 --configfile thesis.yaml --config seed=7
  mortflow run --configfile replication --config data_dir=~/data
  mortflow run --workflow-profile slurm

A config or profile that comes with mortflow can be given by its name alone, as in the last two.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("options", nargs="*", metavar="SNAKEMAKE OPTION", help=argparse.SUPPRESS)


def main(arguments: argparse.Namespace) -> int:
    from mortflow.runs.launch import run_snakemake

    return run_snakemake(arguments.options)
