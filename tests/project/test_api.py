import re
import subprocess
import sys

import cohorts
import pandas as pd
import pytest
from reference import ROOT

import mortflow as api

FILE = ROOT / "data/published/ssdi1893-life-table.csv"


def test_every_public_name_is_in_the_manual():
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("python.md", "own-work.md"))
    assert [name for name in api.__all__ if not re.search(rf"`(mortflow\.)?{name}\b", manual)] == []


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, mortflow; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")
def test_functions_and_commands_give_the_same_tables(mortflow):
    pairs = [
        (api.compare(FILE, ["beard"]), mortflow("compare", FILE, "--laws", "beard")),
        (api.fit(FILE, "makeham"), mortflow("fit", FILE, "--law", "makeham")),
        (api.life_table(FILE, radix=1000), mortflow("lifetable", FILE, "--radix", 1000)),
    ]
    for ours, printed in pairs:
        pd.testing.assert_frame_equal(ours, printed.table, check_dtype=False)


def test_a_data_frame_is_read_without_losing_a_digit():
    frame = cohorts.frame(cohorts.simulated(50_000, 1))
    frame[["deaths", "alive"]] /= 3
    pd.testing.assert_frame_equal(api.read(frame).table, frame, check_exact=True)


def test_a_fault_in_a_data_frame_names_its_row_and_no_file():
    frame = pd.DataFrame({"age": [80, 81], "deaths": [5, 50], "alive": [45, 40]})
    with pytest.raises(api.MortflowError, match=r"^data frame, row 2: 50 deaths but only 40"):
        api.life_table(frame)


def test_a_misspelt_keyword_gets_the_nearest():
    with pytest.raises(api.MortflowError, match='Did you mean "closure"'):
        api.life_table(FILE, closur="kannisto")
