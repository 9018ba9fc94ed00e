"""The command, the study's tables, and their exports."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from graduation_data import ABRIDGED, counts, grouped
from pymort import MortXML
from whole_study import read, run, stored

import mortflow as api

pytestmark = pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")

KEYS = ["population", "sex", "year"]
RATES = ["age", "deaths", "exposure", "mx", "mx_lower", "mx_upper", "qx", "width", "rests_on"]


@pytest.fixture
def saved(tmp_path):
    def save(table, name="deaths.csv"):
        table.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return save


def test_the_command_prints_what_the_function_returns(mortflow, saved):
    file = saved(grouped(counts(0, 110, people=500), ABRIDGED))
    nation = saved(counts(0, 105, years=2, people=1e5).eval("year = year - 10"), "nation.csv")
    printed = mortflow("graduate", file, "--standard", nation, "--standard-year", 1991, "--ungroup")
    assert list(printed.table) == [*KEYS, *RATES]
    returned = api.graduate(file, api.read(nation, years=1991), ungroup=True)
    pd.testing.assert_frame_equal(returned, printed.table, check_dtype=False)
    assert "--ungroup gives single years" in mortflow("graduate", file).err


def test_the_command_prints_tests_and_rivals(mortflow, saved):
    file = saved(counts())
    assert mortflow("graduate", file, "--tests").table["verdict"].iloc[-1] == "passes"
    rivals = mortflow("graduate", file, "--rivals", "--laws", "gm(0,4),perks").table
    assert set(rivals["graduation"]) == {"whittaker_henderson", "gm(0,4)", "perks"}


def test_exports_are_read_back_with_the_same_rates(mortflow, saved, tmp_path):
    file = saved(counts())
    for name in ("basis.xlsx", "basis.xml"):
        table = mortflow("graduate", file, "--life-table", "--export", tmp_path / name).table
        again = api.read(tmp_path / name)
        assert again.about.graduated
        assert again.table["qx"].to_numpy() == pytest.approx(table["qx"].to_numpy(), rel=1e-12)
    (theirs,) = MortXML.from_path(tmp_path / "basis.xml").Tables
    assert theirs.Values["vals"].to_numpy() == pytest.approx(table["qx"].to_numpy(), rel=1e-12)


def test_an_export_never_replaces_the_data(mortflow, tmp_path):
    counts().to_excel(file := tmp_path / "scheme.xlsx", index=False)
    before, outcome = file.read_bytes(), mortflow("graduate", file, "--export", file)
    assert (outcome.status, outcome.out, file.read_bytes()) == (2, "", before)


def test_records_are_graduated_by_group_and_come_near_their_truth(tmp_path):
    lives = read("simulated_portfolio", lives=20_000)
    results = run(tmp_path, "graduation", lives, by="pension", laws=["gompertz"])
    truth, fits = results.table("truth"), results.table("fits")
    assert list(fits["population"]) == ["pension large", "pension small"]
    assert set(fits["sex"]) == {"total"}
    assert fits["deaths"].sum() == lives.table["died"].sum()
    assert (truth["error"] < truth["crude_error"] / 3).all()
    assert truth["true_ex"].to_numpy() == pytest.approx(fits["ex"].to_numpy(), abs=0.5)
    assert truth["true_ex"][0] > truth["true_ex"][1] + 2
    assert list(results.table("life_tables").groupby("population")["width"].last()) == [np.inf] * 2


def test_parts_change_no_result_and_a_thin_schedule_is_left_out(saved, tmp_path):
    sizes = {"a": 5000, "b": 2, "c": 3000}
    tables = [counts(70, 95, people=size).assign(population=name) for name, size in sizes.items()]
    data = read("table", path=saved(pd.concat(tables)))
    whole, parted = (
        run(tmp_path / str(count), "graduation", data, schedules=count, laws="gompertz")
        for count in (1, 400)
    )
    assert stored(whole) == stored(parted)
    assert {"life_tables.xlsx", "life_tables.xml"} < set(stored(whole))
    assert list(whole.table("fits")["population"]) == ["a", "c"]
    assert list(whole.table("cautions").query("check == 'left_out'")["population"]) == ["b"]
    summed = whole.table("rivals").groupby("graduation")["cv_deviance"].sum()
    ranking = whole.table("ranking").set_index("graduation")["cv_deviance"]
    assert ranking.to_dict() == pytest.approx(summed.to_dict())


def test_the_command_says_that_a_select_standard_gave_its_ultimate_rates(mortflow, saved):
    select = files("pymort") / "table_xml" / "t1002.xml"
    said = mortflow("graduate", saved(counts()), "--standard", select).err
    assert "in the standard: Of a select and ultimate table, the ultimate rates are used" in said
