"""What the paper of a graduation says, and what the study hands on."""

import numpy as np
import pandas as pd
import pytest
from graduation_data import ABRIDGED, counts, grouped, true_rate
from pymort import MortXML
from quick_paper import quick_paper
from scipy.stats import chi2
from sound_paper import faults
from whole_study import read, run

import mortflow
from mortflow.sources.study.life_tables import as_dataset
from mortflow.sources.study.settings import Settings as FromStudy
from mortflow.studies.graduation.figures.by_age import against
from mortflow.studies.graduation.shown import shown

pytestmark = pytest.mark.filterwarnings("ignore::mortflow.MortflowWarning")


def graduated(folder, table, standard=None, **settings):
    def saved(rows, name):
        rows.to_csv(folder / name, index=False)
        return read("table", path=folder / name)

    if standard is not None:
        settings["standard"] = saved(standard, "standard.csv")
    return run(folder, "graduation", saved(table, "deaths.csv"), **{"laws": []} | settings)


def sound(results):
    paper = quick_paper(results, figures=False)
    assert faults(paper) == []
    return paper


def standard(factor):
    age = np.arange(60, 106)
    return pd.DataFrame({"age": age, "mx": true_rate(age) * factor})


@pytest.fixture(scope="module")
def portfolio(tmp_path_factory):
    lives = read("simulated_portfolio", lives=8000)
    folder = tmp_path_factory.mktemp("portfolio")
    return run(folder, "graduation", lives, by="sex", laws=["gompertz"], interest=0.03)


def test_the_truth_is_the_simulations_law_and_the_paper_admits_where_the_table_leaves_it(portfolio):
    rates, truth = portfolio.table("rates"), portfolio.table("truth")
    women = rates[rates["sex"] == "female"].set_index("age")["true_mx"]
    over_the_year = 0.045 * np.expm1(0.11) / 0.11
    assert 0.75 < women[80] / over_the_year < 1.1
    assert np.log(women[81] / women[79]) / 2 == pytest.approx(0.11, abs=0.005)
    assert truth["nearer"].all()
    assert (truth["oldest_ratio"] < 0.9).all()
    paper = quick_paper(portfolio)
    assert faults(paper) == []
    assert f"by age 109 the rate is {truth['oldest_ratio'].min():.0%} to" in paper.text
    assert "say little" not in paper.abstract
    assert paper.conclusion.endswith("None of this describes a real population.")


def test_the_bands_hold_every_death_and_year_of_exposure(portfolio):
    bands, fits = portfolio.table("bands"), portfolio.table("fits")
    sums = ["deaths", "exposure", "expected"]
    assert bands.groupby("sex")[sums].sum().to_numpy() == pytest.approx(fits[sums].to_numpy())
    cells = portfolio.table("cells").query("sex == 'female' and 70 <= age <= 79")
    band = bands.query("sex == 'female' and first_age == 70").iloc[0]
    due = cells["exposure"] @ cells["mx"]
    assert (band["last_age"], band["ratio"]) == (79, pytest.approx(cells["deaths"].sum() / due))


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_the_exports_and_the_next_study_get_the_same_rates_marked_as_graduated(portfolio):
    folder, made = portfolio.folder / "tables", portfolio.table("life_tables")["qx"].tolist()
    handed = as_dataset(
        FromStudy(source="study", study="basis"),
        folder / "life_tables.csv",
        portfolio.settings.rates_are,
        portfolio.dataset().about,
    )
    for back in (handed, *(mortflow.read(folder / f"life_tables.{e}") for e in ("xlsx", "xml"))):
        assert (back.about.graduated, back.about.simulated) == (True, True)
        assert back.table["qx"].tolist() == pytest.approx(made, rel=1e-9)
    theirs = MortXML((folder / "life_tables.xml").read_text("ascii")).Tables
    assert pd.concat(each.Values for each in theirs)["vals"].tolist() == pytest.approx(made, 1e-9)


def test_the_ratio_to_a_standard_has_the_exact_poisson_interval(tmp_path):
    data = counts(people=300)
    results = graduated(tmp_path, data, standard(1.25))
    fit, deaths = results.table("fits").iloc[0], data["deaths"].sum()
    due = 1.25 * data["exposure"] @ true_rate(data["age"])
    limits = chi2.ppf([0.025, 0.975], [2 * deaths, 2 * deaths + 2]) / 2 / due
    assert [fit["standard_lower"], fit["standard_upper"]] == pytest.approx(limits)
    assert f"(95% interval {limits[0]:.1%} to {limits[1]:.1%})" in sound(results).abstract


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"smoothing": 10}, "More smoothing would mend that"),
        ({"standard": standard(1 + 0.01 * (-1) ** np.arange(46))}, "only a smoother standard"),
    ],
)
def test_roughness_is_traced_to_its_cause(tmp_path, settings, advice):
    assert advice in sound(graduated(tmp_path, counts(), **settings)).conclusion


def test_a_failure_is_named_with_its_schedule_and_its_fault(tmp_path):
    men = counts().eval("deaths = deaths + 150 * (age == 80)")
    results = graduated(tmp_path, pd.concat([counts(sex="female"), men]), dispersion=1)
    paper = sound(results)
    assert "fails the tests of fit for males in 2000" in paper.conclusion
    assert "the deaths at age 80 are far above it" in paper.abstract
    assert paper.headlines["schedules_passing"] == 1
    for ending in ("xlsx", "xml"):
        carried = mortflow.read(results.folder / "tables" / f"life_tables.{ending}").about.warnings
        assert "males in 2000: The graduation fails the tests of fit: the deaths" in carried[0]


def test_a_surface_points_out_an_unusual_year_without_naming_a_flag(tmp_path):
    data = counts(70, 90, years=12).eval("deaths = deaths * (1 + 0.15 * (year == 2006))")
    paper = quick_paper(graduated(tmp_path, data, smoothing_time=1e5))
    assert faults(paper) == []
    assert {"surface", "expectancy"} < set(paper.captions)
    assert "of males in 2000 to 2011" in paper.abstract
    assert "tend to be too narrow" in paper.text
    assert "in 2006: The deaths are" in paper.text
    assert r"set “each\_year”." in paper.text
    assert "fails the tests of fit for males in" in paper.conclusion


def test_a_pass_on_few_deaths_is_said_to_mean_little(tmp_path):
    paper = sound(graduated(tmp_path, counts(people=35)))
    assert "so a pass may say little" in paper.abstract
    assert "could miss a large fault" in paper.conclusion


def test_age_groups_keep_their_open_end_in_the_bands(tmp_path):
    results = graduated(tmp_path, grouped(counts(0, 110), ABRIDGED))
    assert results.table("bands")["last_age"].tolist() == [*range(9, 80, 10), np.inf]
    assert "80+" in sound(results).text


def test_a_standard_of_the_other_sex_is_named_in_the_abstract_and_drawn_up_to_the_law(tmp_path):
    results = graduated(tmp_path, counts(), standard(1).assign(sex="female"), closure_age=90)
    assert "made for another sex" in sound(results).abstract
    drawn = against("standard", shown(results.table("fits")), results.table("rates"), "95%")
    assert drawn.figure.axes[0].lines[0].get_xdata().max() == 89.5
