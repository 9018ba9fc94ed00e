"""What the schedules fail, taken together. The paper's conclusion rests on these rows."""

import re
from collections.abc import Mapping

import pandas as pd

from mortflow.fitting.graduation_tests import third_differences
from mortflow.graduating.cautions import as_warnings
from mortflow.tables.schedules import rows_of, schedules
from mortflow.wording import capital

COLUMNS = ["check", "schedules", "beyond_chance", "caution"]

_UNFIT = "The graduation fails the tests of fit: {}."
_FLAG = re.compile(r" \(--[^)]*\)")


def checks(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each check that some schedule fails, in the words of the first that does."""
    tests, cautions = tables["tests"], tables["cautions"]
    failed = tests[tests["verdict"] == "fails"]
    unfit = failed[failed["test"] == "overall"]
    rough = failed[failed["test"] == "third_differences"]
    whose = [_cause_of_roughness(rows_of(tables["rates"], key)) for key, _ in schedules(rough)]
    found = [
        unfit.assign(check="tests", caution=[_UNFIT.format(said) for said in unfit["finding"]]),
        rough.assign(check=whose, caution=[f"{capital(said)}." for said in rough["finding"]]),
        cautions[cautions["check"] != "tests"],
    ]
    rows = []
    for table in found:
        for check, own in table.groupby("check", sort=False):
            said = "".join(as_warnings(own, tests))
            # A study has settings but no flags, and its paper takes a caution as plain text.
            plain = re.sub(r"`([^`]*)`", r"“\1”", _FLAG.sub("", said))
            rows.append((check, len(own), bool(said), plain))
    return pd.DataFrame(rows, columns=COLUMNS)


def _cause_of_roughness(rates: pd.DataFrame) -> str:
    """No weight on roughness can remove what the standard brings."""
    if "standard_mx" not in rates:
        return "rough"
    own = rates[rates["rests_on"] != "law"]
    relative = third_differences(own.assign(mx=own["mx"] / own["standard_mx"]))
    return "rough_standard" if relative["verdict"] == "passes" else "rough"
