"""Read every table that pymort installs, and check what comes of each. It takes a few minutes.

    python tests/sources/soa_collection.py > collection.csv

A row for each table gives its name and sex as read, or why it was refused. The exit status is 1
if any table gives a life table that no people could have, or is under the other sex's name.
"""

import re
import sys
import warnings
from collections import defaultdict
from importlib.metadata import distribution

import pandas as pd

import mortflow
from mortflow.errors import MortflowError
from mortflow.sources.registry import source_reader
from mortflow.sources.soa.settings import Settings
from mortflow.tables.dataset import About, Dataset

# Life expectancy at each age, from below that of the disabled to above that of projected tables.
POSSIBLE = {0: (20, 100), 20: (10, 82), 40: (5, 62), 65: (2, 36), 85: (0.9, 18)}
# A table that ends before this age gives no expectation of its own, and must warn of that instead.
STOPS_SHORT = 80


def identities():
    folder = distribution("pymort").locate_file("pymort/table_xml")
    return sorted(int(path.stem[1:]) for path in folder.glob("t*.xml"))


def outcomes(wanted):
    """A row for each table. Tables of one shape are completed together, which is much quicker."""
    rows, alike = {}, defaultdict(list)
    for identity in wanted:
        try:
            dataset = source_reader("soa").read(Settings(source="soa", ids=identity))
        except MortflowError as error:
            rows[identity] = {"refused": error.cause, "fault": ""}
        else:
            rows[identity] = described(dataset)
            alike[tuple(dataset.table)].append(dataset.table.assign(population=str(identity)))
    for tables in alike.values():
        with warnings.catch_warnings(action="ignore"):
            together = Dataset("life_table", pd.concat(tables, ignore_index=True), About("SOA"))
            complete = mortflow.life_table(together)
        for identity, table in complete.groupby("population"):
            rows[int(identity)] |= judged(table, rows[int(identity)])
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("id")


def described(dataset):
    about = dataset.about
    return {
        "title": about.title,
        **dataset.table.iloc[0].reindex(["population", "sex", "year", "cohort", "age"]),
        "last_age": dataset.table["age"].max(),
        "graduated": about.graduated,
        "projected": about.projected,
        "notes": " ".join(about.notes),
        "warnings": " ".join(about.warnings),
        "fault": "no life table",
    }


def judged(table, row):
    ex = {age: table.loc[table["age"] == age, "ex"] for age in POSSIBLE}
    faults = [f"e{age}" for age, limits in POSSIBLE.items() if not ex[age].between(*limits).all()]
    if row["last_age"] < STOPS_SHORT and "end at age" in row["warnings"]:
        faults = []
    named = set(re.findall(r"\b(?:fe)?male", row["title"].lower()))
    if len(named) == 1 and "%" not in row["title"] and named != {row["sex"]}:
        faults.append("sex")
    return {f"e{age}": round(ex[age].max(), 2) for age in ex} | {"fault": " ".join(faults)}


if __name__ == "__main__":
    found = outcomes(identities())
    found.to_csv(sys.stdout)
    sys.exit(int((found["fault"] != "").any()))
