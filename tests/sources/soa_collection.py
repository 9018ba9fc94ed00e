"""Read every table that pymort installs, and check what comes of each. It takes a few minutes.

    python tests/sources/soa_collection.py > collection.csv

A row for each table gives its name and sex as read, or why it was refused. The exit status is 1
if any table gives a life table that no people could have, or is under the other sex's name.
"""

import re
import sys
from importlib.metadata import distribution

import pandas as pd

from mortflow.errors import MortflowError
from mortflow.lifetables.building import build
from mortflow.sources.soa import reader
from mortflow.sources.soa.settings import Settings

# Life expectancy at each age, from below that of the disabled to above that of projected tables.
POSSIBLE = {0: (20, 100), 20: (10, 82), 40: (5, 62), 65: (2, 36), 85: (0.9, 18)}


def identities():
    folder = distribution("pymort").locate_file("pymort/table_xml")
    return sorted(int(path.stem[1:]) for path in folder.glob("t*.xml"))


def outcome(identity):
    try:
        dataset = reader.read(Settings(source="soa", ids=identity))
    except MortflowError as error:
        return {"id": identity, "refused": error.cause, "fault": ""}
    about, first = dataset.about, dataset.table.iloc[0]
    table = build(dataset.table).table
    ex = {age: table.loc[table["age"] == age, "ex"] for age in POSSIBLE}
    faults = [f"e{age}" for age, limits in POSSIBLE.items() if not ex[age].between(*limits).all()]
    named = set(re.findall(r"\b(?:fe)?male", about.title.lower()))
    if len(named) == 1 and "%" not in about.title and named != {first["sex"]}:
        faults.append("sex")
    return {
        "id": identity,
        "title": about.title,
        **first.reindex(["population", "sex", "year", "cohort", "age"]),
        **{f"e{age}": round(values.max(), 2) for age, values in ex.items()},
        "graduated": about.graduated,
        "projected": about.projected,
        "notes": " ".join(about.notes),
        "warnings": " ".join(about.warnings),
        "fault": " ".join(faults),
    }


if __name__ == "__main__":
    outcomes = pd.DataFrame(map(outcome, identities()))
    outcomes.to_csv(sys.stdout, index=False)
    sys.exit(int((outcomes["fault"] != "").any()))
