"""Fit mortality laws to each cohort or year in a file, and compare them.

The file holds deaths with the number alive or with person-years, or rates alone. The defaults are
those of Feehan (2018): nine laws, ages 80-104, the age origin a year before the first age (0 at
least), and five folds. Where `dispersion` is well above 1, read `delta_qaic`, not `delta_aic`.
On a terminal the best law comes first; in a file or a pipe the laws keep their order.

examples:
  mortflow compare cohort.csv
  mortflow compare Deaths_1x1.txt --years 2010 --ages 60-99
  mortflow compare Deaths_lexis.txt --cohorts 1895 --sex male
  mortflow compare members.csv --covariates sex,smoker
  mortflow compare deaths.xlsx --extinct --ages 85-109 --laws gompertz,kannisto > fits.csv
"""

import argparse
import sys

from mortflow.cli.flags import flag_at, seed
from mortflow.cli.law_options import add_covariates, add_law_file, chosen_laws
from mortflow.cli.selecting import add_file_arguments, read_selected
from mortflow.cli.whole_groups import note_whole_groups


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    options = parser.add_argument_group("the comparison")
    options.add_argument(
        "--laws",
        type=lambda text: [name.strip() for name in text.split(",") if name.strip()],
        metavar="A,B",
        help="laws to compare; `mortflow laws` lists them",
    )
    add_law_file(options)
    options.add_argument(
        "--objective",
        metavar="NAME",
        help="binomial, poisson or log_squares; by default the first that the data allow; or "
        "exact, for records at their exact ages (default with `latest_exit` or covariates)",
    )
    add_covariates(options)
    options.add_argument("--age-origin", type=float, metavar="AGE", help="the age at which z = 0")
    options.add_argument("--folds", type=int, metavar="N", help="folds; 0 for no cross-validation")
    options.add_argument("--seed", type=seed, default=1, metavar="N", help="seed of the folds")
    options.add_argument(
        "--count-survivors-twice",
        action="store_true",
        help="for replication only: the count behind the published fits, which halves the rates",
    )


def main(arguments: argparse.Namespace) -> None:
    from mortflow.cli.printing import print_table
    from mortflow.config.problems import checked
    from mortflow.studies.model_selection.comparing import compare
    from mortflow.studies.model_selection.settings import Settings
    from mortflow.studies.study import Study
    from mortflow.tables.schedules import keys_of

    names = ("laws", "objective", "ages", "age_origin", "folds", "count_survivors_twice")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    dataset = read_selected(arguments)
    if dataset.kind == "records":
        given |= {"objective": "exact", "covariates": arguments.covariates or []}
    else:
        note_whole_groups(dataset.table, arguments.ages)
    settings = checked(
        Settings,
        {"kind": "model_selection", "dataset": "file", **given},
        flag_at,
    )
    laws = chosen_laws(settings.laws, arguments, "--laws")
    datasets = {"dataset": dataset}
    study = Study("compare", settings, arguments.seed, datasets, laws, str(arguments.file))
    table = compare(study)
    if sys.stdout.isatty():
        table = table.sort_values([*keys_of(table), "delta_qaic", "delta_aic"], kind="stable")
    print_table(table)
