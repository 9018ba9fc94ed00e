# %%
import pandas as pd

from mortflow.config.forecast_rules import MODEL_TITLES
from mortflow.figures.shown_schedules import of_series
from mortflow.laws.names import title
from mortflow.reports.markup import joined, maths, md
from mortflow.reports.paper import open_paper
from mortflow.studies.forecast.settings import Settings
from mortflow.studies.forecast.shown import shown_series
from mortflow.tables.periods import overlap
from mortflow.tables.schedules import SERIES, age_group, label
from mortflow.wording import capital, count, listing, number, percent, plural, span

paper = open_paper(Settings)
settings, table, about = paper.settings, paper.results.table, paper.results.dataset().about
summary, checks, cautions, left_out = map(table, ("summary", "checks", "cautions", "left_out"))
scores, overall, tests = map(table, ("backtest_scores", "backtest_overall", "backtest"))
spreads, variants, fits = map(table, ("annuity_sources", "annuity_variants", "fits"))
NAMES = MODEL_TITLES | {"combination": "the combination", "no_change": "“no change”"}
lead, level = NAMES[settings.lead], percent(settings.level, int(settings.level * 100 % 1 > 1e-6))
shown = [row for _, row in shown_series(summary).iterrows()]
# One series speaks wherever only one can, so that its numbers belong together.
subject = next((row for row in shown if row["check"] == "ok"), shown[0])
record = overall[overall["model"] == settings.lead]
rivals = overall.drop(record.index).dropna(subset="log_mx_ratio")
valued = summary[summary["check"] == "ok"]
BY_SEX = summary["population"].nunique() == 1 and set(summary["sex"]) == {"female", "male"}


def name(row: pd.Series) -> str:
    """The sex alone, where the series are the sexes of one population."""
    return label({"sex": row["sex"]} if BY_SEX else row[SERIES])


def names(rows: pd.DataFrame, most: int = 4) -> str:
    """Some of the series, or "every series" where that is shorter."""
    keys = rows[SERIES].drop_duplicates()
    if len(keys) == len(summary) > 1:
        return "both sexes" if BY_SEX else "both series" if len(keys) == 2 else "every series"
    return listing((name(key) for _, key in keys.iterrows()), most)


def at(age: float) -> str:
    return "at birth" if age == 0 else f"at {age:g}"


def failed(check: str, row: pd.Series | None = None) -> pd.DataFrame:
    rows = checks if row is None else of_series(checks, row)
    return rows[(rows["check"] == check) & ~rows["passed"]]


def limits(row: pd.Series, column: str, form: str = ".1f") -> str:
    return span([row[f"{column}_lower"], row[f"{column}_upper"]], form)


def interval(row: pd.Series, column: str, form: str = ".1f") -> str:
    known = pd.notna(row[f"{column}_lower"])
    return f" ({level} interval {limits(row, column, form)})" if known else ""


def cell(row: pd.Series, column: str, form: str = ".1f") -> str:
    """A value and its interval, for a table."""
    if pd.isna(row[column]):
        return "withheld"
    if row["check"] == "impossible_interval":
        return "too uncertain"
    known = pd.notna(row[f"{column}_lower"])
    return number(row[column], form) + (f" ({limits(row, column, form)})" if known else "")


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


# %%
def rate_of(row: pd.Series) -> str:
    """The forecast of a series that has no life table: its oldest death rate."""
    rows = of_series(table("forecasts"), row)
    end = rows[rows["model"] == settings.lead].iloc[-1]
    why = of_series(left_out[left_out["lacks"] == "life_expectancy"], row)["reason"].iloc[0]
    return (
        f"For {name(row)}, the death rate at age {age_group(end)} is forecast to be {number(end['mx'], '.3g')} "
        f"in {row['year']}{interval(end, 'mx', '.3g')}. We give no life expectancy: {why}."
    )


def forecast_of(row: pd.Series) -> str:
    """One series' life expectancy at the horizon, as far as its checks allow."""
    if pd.isna(row["check"]):
        return rate_of(row)
    what = f"For {name(row)}, life expectancy {at(row['age'])}"
    if row["check"] == "impossible":
        return f"{what} in {row['year']} is withheld, since the forecast is not humanly possible: check the rates, or shorten the horizon."
    if row["check"] == "impossible_interval":
        return f"{what} in {row['year']} cannot be forecast from these data: its interval reaches beyond what is humanly possible."
    if row["check"] == "wide":
        return f"{what} in {row['year']} can only be put between {row['ex_lower']:.1f} and {row['ex_upper']:.1f} years, which is too wide to be of much use."
    ahead = f"{row['ex']:.1f} years in {row['year']}{interval(row, 'ex')}"
    if pd.isna(row["latest_ex"]):
        return f"{what} is forecast to be {ahead}."
    said = f"{what} is forecast to go from {row['latest_ex']:.1f} in {row['latest_year']:.0f} to {ahead}"
    if failed("clear_change", row).empty:
        return f"{said}."
    if row["ex_lower"] <= row["latest_ex"] <= row["ex_upper"]:
        return f"{said}, so a rise and a fall are both possible."
    return f"{said}. But one year’s value is partly chance: the forecast’s own trend puts {row['latest_year']:.0f} at {row['trend_ex']:.1f}, and from there a rise and a fall are both possible."


def across_series() -> str:
    """What the series that are not shown add."""
    if len(summary) <= len(shown):
        return ""
    usable = valued.dropna(subset="gain_per_decade")
    said = []
    if len(usable):
        unclear = len(failed("clear_change").merge(usable[SERIES]))
        said.append(
            f"Over {count(len(usable), 'series', 'series')}, the forecast change is {span(usable['gain_per_decade'], '+.1f')} years a decade"
            + (
                f"; in {count(unclear, 'series', 'series')} the interval allows for no change."
                if unclear
                else "."
            )
        )
    if len(others := summary.drop(valued.index)):
        said.append(f"There is no usable forecast of life expectancy for {names(others)}.")
    return sentences(*said)


def alternative(row: pd.Series, which: str) -> pd.DataFrame:
    rows = of_series(table("alternatives"), row)
    return rows[(rows["alternative"] == which) & (rows["age"] == row["age"])]


def depends(row: pd.Series, always: bool) -> str:
    """How the forecast moves with the years that it learns from: in any case, or only if by much."""
    said = []
    for which in ("recent_years", "shocks_kept"):
        for _, other in alternative(row, which).iterrows():
            how = (
                f"from the years since {other['base_first']} alone"
                if which == "recent_years"
                else "with the shock years kept"
            )
            if row["check"] == "ok" and (always or len(failed(which, row))):
                said.append(f"{other['ex']:.1f} {how}")
    return f"The forecast for {name(row)} would be {listing(said)}." if said else ""


def models_of(row: pd.Series) -> str:
    if row["check"] != "ok" or pd.isna(row["lowest_ex"]):
        return ""
    lacking = [
        NAMES[model]
        for model in settings.models
        if model not in ("no_change", *row["compared"].split())
    ]
    return sentences(
        f"For {name(row)}, the models’ central forecasts run from {row['lowest_ex']:.1f} by {NAMES[row['lowest_model']]} "
        f"to {row['highest_ex']:.1f} by {NAMES[row['highest_model']]}"
        + (", so not all lie inside the interval." if len(failed("models_agree", row)) else "."),
        f"That leaves out {listing(lacking)}, which gave no sound forecast." if lacking else "",
    )


def disagreement() -> str:
    if (rows := failed("models_agree").merge(valued[SERIES])).empty:
        return ""
    return f"For {names(rows, 3)}, some other model’s forecast lies outside the interval."


def final_shocks() -> str:
    """The assumption that a reader must know of, where the data end in a shock or may do."""
    ends = table("shocks").merge(summary[[*SERIES, "base_last"]])
    said = []
    if len(ends := ends[ends["year"] > ends["base_last"]]):
        said.append(
            f"The data of {names(ends, 3)} end in a shock ({span(ends['year'])}), which is set aside: the forecast assumes that it passes."
        )
    if len(kept := summary.dropna(subset="kept_excess")):
        said.append(
            f"For {names(kept, 3)}, the pandemic year {span(kept['origin'])} is kept: mortality differed from its earlier path by "
            f"{span(100 * kept['kept_excess'], '+.1f')}%, too little to count as a shock."
        )
    return sentences(*said)


def cohort_of(row: pd.Series) -> str:
    if row["cohort_check"] != "ok":
        return ""
    year, age = row["origin"] + 1, row["cohort_age"]
    who = f"Those born in {year}" if age == 0 else f"Those who reach {age:g} in {year}"
    gain = number(abs(row["cohort_gain"]), ".1f")
    against = (
        f"{gain} {'more' if row['cohort_gain'] > 0 else 'less'} than"
        if gain != "0.0"
        else "the same as"
    )
    return f"{who} can expect {row['cohort_ex']:.1f} years{interval(row, 'cohort_ex')}, {against} that year’s period table gives."


# %%
def accuracy() -> str:
    """Whether another model had less error than the lead, over all series."""
    if rivals.empty:
        return f"The back-test gives {lead} an error in the log death rates of {record['log_mx_rmse'].item():.3f}, with no other model to compare."
    best = rivals.iloc[0]
    other, gap = NAMES[best["model"]], percent(abs(best["log_mx_ratio"] - 1))
    ahead = rivals[rivals["log_mx_ratio"] < 1]
    if len(ahead) > 1:
        return f"In the back-test {listing(ahead['model'].map(NAMES))} forecast the death rates better than {lead}; {other} had {gap} less error."
    if len(ahead):
        near = ", which is nearly a tie" if best["log_mx_verdict"] == "alike" else ""
        return f"In the back-test {other} forecast the death rates better than {lead}, with {gap} less error{near}."
    if best["log_mx_ratio"] > 2:
        return f"In the back-test every other model had over twice the error of {lead} in the death rates."
    near = "nearly tied, with" if best["log_mx_verdict"] == "alike" else "came next, with"
    return f"In the back-test {lead} forecast the death rates best of {count(len(overall), 'model')}; {other} {near} {gap} more error."


def accuracy_in_years() -> str:
    """The same for years lived, which is what a life expectancy or an annuity turns on."""
    own = f"In years lived, the mean error of {lead} was {record['ex_mean_absolute_error'].item():.2f}"
    better = rivals[rivals["ex_verdict"] == "better"].sort_values("ex_ratio")
    if better.empty:
        return f"{own}, and no model did clearly better." if len(rivals) else f"{own}."
    best = better.iloc[0]
    if len(better) == 1:
        return (
            f"{own}, and that of {NAMES[best['model']]} was {percent(1 - best['ex_ratio'])} less."
        )
    return f"{own}; {count(len(better), 'model')} did better, and {NAMES[best['model']]} most so, with {percent(1 - best['ex_ratio'])} less."


def beaten() -> str:
    """Series in which the pooled verdict would mislead."""
    lost = failed("most_accurate")
    if len(summary) == 1 or lost.empty:
        return ""
    if len(lost) > 2:
        return f"In {len(lost)} of the {scores.groupby(SERIES).ngroups} series, some model had over 5% less error in the rates than {lead}."
    said = []
    for _, row in lost.iterrows():
        best = of_series(scores, row).iloc[0]
        said.append(
            f"for {name(row)} alone, {NAMES[best['model']]} had {percent(1 - best['log_mx_ratio'])} less error in the rates"
        )
    return f"{capital('; '.join(said))}."


def coverage_by_series() -> str:
    own = scores[scores["model"] == settings.lead].dropna(subset="coverage")
    if len(own) < 2 or own["coverage"].nunique() == 1:
        return ""
    low, high = (
        f"{percent(row['coverage'])} for {name(row)}"
        for _, row in own.sort_values("coverage").iloc[[0, -1]].iterrows()
    )
    return f"The share runs from {low} to {high}."


def coverage() -> str:
    own = record.iloc[0]
    if pd.isna(own["coverage"]):
        return ""
    said = f"The {level} intervals of {lead} held {percent(own['coverage'])} of the outcomes"
    if own["short_coverage"]:
        return f"{said}, which is too few: the forecast may be less certain than it looks."
    if len(short := failed("coverage")):
        return f"{said}, but too few for {names(short, 3)} ({span(short['value'], '.0%')})."
    return f"{said}."


def weak_record() -> str:
    """Why the back-test is missing or thin, if it is."""
    if record.empty:
        return f"The forecast is untested: a back-test needs ten years to learn from and {count(settings.holdout, 'more', 'more')} to hold out, not all of them shocks."
    said = []
    if len(untested := failed("back_tested")):
        said.append(f"There were too few years to back-test {names(untested, 3)}.")
    if (most := tests.groupby(SERIES)["origin"].nunique().max()) < 3:
        said.append(f"With {count(most, 'origin')}, the back-test is weak evidence.")
    return sentences(*said)


DOUBTS = {"closure": "the law used at the oldest ages", "model": "the model", "chance": "chance"}


def doubts(row: pd.Series) -> dict[str, pd.Series]:
    return {each["source"]: each for _, each in of_series(spreads, row).iterrows()}


def annuity_of(row: pd.Series) -> str:
    if settings.interest is None or pd.isna(row["cohort_check"]):
        return ""
    if row["cohort_check"] != "ok":
        return f"We quote no annuity for {name(row)}, since the forecast over a whole remaining lifetime is too uncertain."
    return (
        f"At {settings.interest * 100:g}% interest, 1 a year for life, first paid {at(row['cohort_age'])} in {row['origin'] + 1}, "
        f"is worth {row['annuity_due']:.2f} for {name(row)}{interval(row, 'annuity_due', '.2f')}."
    )


def outlier(row: pd.Series) -> str:
    """Where one model makes a third of the range over models, or puts it ahead of chance."""
    found = doubts(row)
    if "model" not in found or pd.isna(rest := found["model"]["share_without"]):
        return ""
    share, chance = found["model"]["share"], found["chance"]["share"] if "chance" in found else 0
    if rest > 2 / 3 * share and not rest < chance < share:
        return ""
    return f"Without {NAMES[found['model']['outlier']]}, the models differ by {percent(rest, 1)}."


def annuity_doubts(row: pd.Series) -> str:
    found = doubts(row)
    said = [
        f"{percent(found[source]['share'], 1)} with {words}"
        for source, words in DOUBTS.items()
        if source in found
    ]
    if not said or row["cohort_check"] != "ok":
        return ""
    return sentences(f"From lowest to highest, that value varies by {listing(said)}.", outlier(row))


def nature() -> str:
    """What the data are, where they are not plain observations."""
    said = {
        "simulated": "The data are simulated, and describe no real population.",
        "projected": "Some of the rates are themselves a projection, so the forecast and its back-test repeat that projection’s assumptions.",
        "graduated": "The rates were already smoothed, which may narrow the intervals and flatter the back-test.",
    }
    kinds = [kind for kind in said if getattr(about, kind)]
    return sentences(
        *(said[kind] for kind in kinds if kind != "graduated" or "projected" not in kinds),
        *map(capital, cautions.loc[cautions["check"] == "periods", "caution"]),
    )


def fragile() -> str:
    """Cautions that are grave enough for the abstract."""
    said = {
        "thin": "Deaths are few for {}, so the trend is uncertain.",
        "break": "For {}, mortality once moved by a step far beyond the usual, which the trend takes in: check that the data are complete and alike throughout.",
        "far_apart": "For {}, the tables are years apart, so the interval may be too narrow.",
        "short_base": "For {}, the trend rests on under 20 years.",
        "implausible": "For {}, some death rates are forecast to change at a pace that is hardly credible.",
        "oldest_ages": "For {}, death rates from age 90 are forecast to fall faster than they have, which may overstate survival and annuities.",
        "status": "For {}, the fit behind the forecast cannot be trusted.",
        "cohort_effects": "For {}, the data hardly tell cohorts from periods, so the interval may be far too narrow.",
    }
    own = cautions[~cautions["model"].isin(settings.models[1:])]
    return sentences(
        *(
            words.format(names(rows, 3))
            for check, words in said.items()
            if len(rows := own[own["check"] == check])
        )
    )


# %%
paper.title(f"A forecast of mortality: {about.title}")
if subject["check"] == "ok":
    meaning = f"period life expectancy {at(subject['age'])} of {label(subject[SERIES])} in {subject['year']}"
    paper.headline("life_expectancy", subject["ex"], capital(meaning), ".1f")
    for end in ("lower", "upper") if pd.notna(subject["ex_lower"]) else ():
        paper.headline(
            f"life_expectancy_{end}",
            subject[f"ex_{end}"],
            f"The {end} {level} limit of {meaning}",
            ".1f",
        )
if subject["cohort_check"] == "ok":
    cohort = f"{at(subject['cohort_age'])} of {label(subject[SERIES])} in {subject['origin'] + 1}"
    paper.headline(
        "cohort_life_expectancy", subject["cohort_ex"], f"Cohort life expectancy {cohort}", ".1f"
    )
    if settings.interest is not None:
        paper.headline("annuity_due", subject["annuity_due"], f"An annuity-due {cohort}", ".2f")
paper.headline("last_year", subject["year"], f"The last year forecast for {name(subject)}", "d")
for _, own in record.iterrows():
    paper.headline(
        "backtest_error", own["log_mx_rmse"], f"Error in ln m of {lead}, over all series", ".3f"
    )
    if pd.notna(own["coverage"]):
        paper.headline(
            "coverage", own["coverage"], f"Outcomes inside the {level} intervals of {lead}", ".0%"
        )

verdict = []
if len(record):
    # The abstract adds a finer verdict only where the first would flatter the lead.
    unbeaten = not (rivals["log_mx_verdict"] == "better").any()
    in_years = accuracy_in_years() if (rivals["ex_verdict"] == "better").any() else ""
    verdict = [accuracy(), *((beaten(), in_years) if unbeaten else ()), coverage()]
findings = [
    sentences(
        *map(forecast_of, shown),
        across_series(),
        disagreement(),
        final_shocks(),
        *(depends(row, False) for row in shown),
        fragile(),
        nature(),
    ),
    sentences(*verdict, weak_record()),
    sentences(annuity_of(subject), annuity_doubts(subject)),
]
paper.abstract(
    "We forecast the death rates of {series} for {horizon} ahead by {lead}, from data up to {origin}. {findings}",
    series=listing([label(summary[SERIES].iloc[0]), "males"])
    if BY_SEX
    else names(summary)
    if len(summary) == 1
    else count(len(summary), "series", "series"),
    horizon=count(settings.horizon, "year"),
    lead="a combination of models" if settings.lead == "combination" else lead,
    origin=listing(sorted(set(summary["origin"])), joiner="or")
    if summary["origin"].nunique() < 3
    else f"years between {summary['origin'].min()} and {summary['origin'].max()}",
    findings=" ".join(paper.finding(finding) for finding in findings if finding),
)

# %% [markdown]
# # Introduction
#
# A pension promised today is paid at the death rates of the coming decades. Many models forecast
# those rates [@villegas2018]. They disagree, and the one that fits the past best need not forecast
# best. So we give one forecast with its uncertainty, and then the record of its method: how it
# would have fared if used in earlier years. A *series* is the rates of one population and sex.
# *Period* life expectancy holds one year's rates fixed for life; *cohort* life expectancy follows
# people through the rates of the years that they live in.
#
# # The forecast

# %%
for row in shown:
    pace = ""
    if row["check"] == "ok" and row[["gain_per_decade", "past_gain_per_decade"]].notna().all():
        pace = f"Over the years forecast, it moves by {number(row['gain_per_decade'], '+.1f')} years a decade, against a trend of {number(row['past_gain_per_decade'], '+.1f')} in the data since {row['base_first']}."
    paper.say("{said}", said=sentences(forecast_of(row), pace, cohort_of(row)))
if said := across_series():
    paper.say(
        "{said}{figure}",
        said=said,
        figure=md(" See @fig:every_series.") if "every_series" in paper.figures else "",
    )
if said := sentences(final_shocks(), fragile(), nature()):
    paper.warn(said)

values = table("life_expectancy")
values = values[values["model"] == settings.lead]
if "fan" in paper.figures:
    paper.say(
        """
        @fig:fan and @tbl:forecast give the years between, and @fig:rates the death rates behind them. The
        central forecast’s life tables are in {period} and {cohort}.
        """,
        period=paper.link("life_tables"),
        cohort=paper.link("cohort_life_tables"),
    )
    paper.figure("fan")
    lines = []
    for row in shown:
        rows = of_series(values, row)
        years = {
            row["origin"] + 1,
            *range(row["year"], row["origin"] + 3, -10 if settings.horizon <= 40 else -20),
            row["year"],
        }
        ages = list(dict.fromkeys([row["age"], row["cohort_age"]]))
        for (age, year), pair in rows[rows["year"].isin(years) & rows["age"].isin(ages)].groupby(
            ["age", "year"]
        ):
            both = {each["basis"]: cell(each, "ex") for _, each in pair.iterrows()}
            lines.append({"series": capital(name(row)), "age": age, "year": year, **both})
    paper.table(
        "forecast",
        pd.DataFrame(lines),
        {"series": "Series", "age": "Age", "year": "Year", "period": "Period", "cohort": "Cohort"},
        caption=f"Life expectancy by {lead}, in years, with {level} intervals. A cohort is those who reach the age in that year. "
        "A value is left out if it, or a limit of its interval, is not humanly possible.",
        full="life_expectancy",
    )
else:
    paper.say(
        "@fig:rates shows the forecast death rates; {link} has every age and model.",
        link=paper.link("forecasts"),
    )
if "every_series" in paper.figures:
    paper.figure("every_series")
paper.figure("rates")

# %%
said = [sentences(models_of(row), depends(row, True)) for row in shown]
if any(said):
    paper.say(
        """
        ## What it depends on

        {said} {figure}
        """,
        said=sentences(*said),
        figure=md("@fig:models sets the models side by side, with any that the ranges leave out.")
        if "models" in paper.figures
        else "",
    )
    if len(summary) > len(shown):
        moved = {
            "models_agree": "some model’s central forecast lies outside the interval",
            "recent_years": "learning from the last 15 years alone moves the forecast by over a quarter of the interval’s width",
            "shocks_kept": "keeping the shock years moves the forecast by over a quarter of the interval’s width",
        }
        tallies = [
            f"in {count(len(failed(check)), 'series', 'series')} {words}"
            for check, words in moved.items()
            if len(failed(check))
        ]
        if tallies:
            paper.say(
                "Over all series: {tallies} ({link}).",
                tallies="; ".join(tallies),
                link=paper.link("checks"),
            )
    if "models" in paper.figures:
        paper.figure("models")

# %% [markdown]
# # The record of the method

# %%
if len(record):
    own = record.iloc[0]
    paper.say(
        """
        We cut the data off at {origins}, forecast up to {holdout} ahead from what was then known, and compared the
        result with what followed. That makes {forecasts} by {lead}. {shocks} *Years lived* are those from
        age {start} to the end of the data’s ages, which no assumption about older ages enters.
        """,
        origins=f"{plural(len(years := sorted(set(tests['origin']))), 'the origin', 'each of the origins')} {listing(years)}"
        if tests["origin"].nunique() <= 6
        else f"up to {count(settings.origins, 'origin')} in each series, from {span(tests['origin'])}",
        holdout=count(settings.holdout, "year"),
        forecasts=count(own["forecasts"], "forecast"),
        lead=lead,
        shocks="Shock years are not scored." if tests["shock"].any() else "",
        start=span(tests["from_age"]),
    )
    low, made = own["too_low"], own["forecasts"]
    paper.say(
        "{said} See @tbl:backtest and @fig:horizons{figure}.",
        said=sentences(
            accuracy(),
            beaten(),
            accuracy_in_years(),
            f"On average the forecasts of {lead} were {abs(own['ex_bias']):.2f} years too {'low' if own['ex_bias'] < 0 else 'high'}"
            + (f"; {low} of {made} fell short of the outcome." if made > 1 else "."),
            coverage(),
            coverage_by_series(),
            "An outcome also carries the chance of one year’s deaths, which an interval leaves out, so a small population will stray from it more often."
            if len(failed("coverage")) and not about.graduated
            else "",
        ),
        figure=md("; @fig:backtest shows the forecasts themselves")
        if "backtest" in paper.figures
        else "",
    )
    paper.table(
        "backtest",
        overall.assign(
            won=[
                f"{row['wins']:.0f} of {row['forecasts']}"
                if row["model"] != settings.lead and pd.notna(row["wins"])
                else ""
                for _, row in overall.iterrows()
            ]
        ),
        {
            "model": ("Model", MODEL_TITLES.get),
            "log_mx_rmse": (md(r"Error in $\ln m$"), ".3f"),
            "log_mx_ratio": ("Ratio", ".2f"),
            "won": "Wins",
            "ex_bias": ("Bias", "+.2f"),
            "ex_mean_absolute_error": ("Error", ".2f"),
            "crps": ("CRPS", ".2f"),
            "coverage": ("Covered", ".0%"),
        },
        caption=md(
            """
            The back-test over all series, best first. The error in the log rates is a root mean square, and includes their chance scatter; where deaths are few, it is of runs of ages. Its ratio is to that of {lead}, on
            the forecasts that both made, and a win is a forecast with less. The other columns are of years lived: the mean and mean
            absolute error, the continuous ranked probability score [@gneiting2007], for which less is better, and how often
            the {level} interval held the outcome. By series: {link}.
            """,
            lead=lead,
            level=level,
            link=paper.link("backtest_scores"),
        ),
    )
    for figure in ("backtest", "horizons"):
        if figure in paper.figures:
            paper.figure(figure)
if said := weak_record():
    paper.warn(said)

# %%
priced = [row for row in shown if annuity_of(row)]
if priced:
    paper.say(
        r"""
        # What it means for an annuity

        With interest $i$ and $v = 1 / (1 + i)$, an annuity-due of 1 a year from age $x$, and an insurance of 1 at
        the end of the year of death, are worth

        $$ \ddot{a}_x = \sum_{k \ge 0} v^k \, \frac{l(x + k)}{l(x)}, \qquad A_x = 1 - (1 - v) \, \ddot{a}_x, $$ {#eq:annuity}

        where $l$ counts the survivors of the cohort. {link} has both for every model and year.
        """,
        link=paper.link("annuities"),
    )
for row in priced:
    if row["cohort_check"] != "ok":
        paper.say("{said}", said=annuity_of(row))
        continue
    gap = row["period_shortfall"]
    paper.say(
        "{value} {doubts} That year’s period table gives {period:.2f}, which is {gap} {side}. The insurance is worth {insurance:.3f}.",
        value=annuity_of(row),
        doubts=annuity_doubts(row),
        period=row["period_annuity_due"],
        gap=percent(abs(gap), 1),
        side="less" if gap > 0 else "more",
        insurance=row["insurance"],
    )
if priced and subject["cohort_check"] == "ok" and (found := doubts(subject)):
    tried = of_series(variants, subject)
    said = []
    if "closure" in found:
        laws = listing(map(title, tried.loc[tried["source"] == "closure", "variant"]))
        said.append(
            f"The closing laws are {laws}. They take over at age {subject['end_age']:g}, which {percent(subject['reaching_closure'], 1)} of "
            f"this cohort of {name(subject)} are forecast to reach; a law would matter more if the data ended younger."
        )
    if "model" in found:
        ends = tried[tried["source"] == "model"].sort_values("annuity_due").iloc[[0, -1]]
        low, high = (
            f"{each['annuity_due']:.2f} by {NAMES[each['variant']]}" for _, each in ends.iterrows()
        )
        said.append(f"For {name(subject)}, the models run from {low} to {high}.")
    if "chance" in found:
        said.append(
            f"Chance is the width of the {level} interval from the error of the parameters, of the drift and of the years to come."
        )
        if "model" in found:
            said.append(
                "A range over models is no interval: it has no probability, and grows with the number tried."
            )
    if "all" in found and pd.notna(lives := found["all"]["lives"]):
        said.append(
            f"For one annuitant, the luck of a single lifetime matters far more than any of these. That luck averages out, and an error in the "
            f"forecast does not: among {name(subject)}, the two are equal in a fund of about {number(float(f'{lives:.2g}'), ',.0f')} like annuities."
            if lives >= 10
            else ""
        )
    paper.say("@fig:annuity compares these sources of doubt. {said}", said=sentences(*said))
    paper.figure("annuity")

# %% [markdown]
# # Data

# %%
paper.data()
members = table("members")
mixed_years = members.loc[members["model"] == "combination", "years"]
paper.say(
    "The models learn from ages {ages} in the years {years}{varies}. {fewer}",
    fewer=f"The combination uses only the last {mixed_years.max():.0f}."
    if len(mixed_years) and mixed_years.max() < summary["base_years"].max()
    else "",
    ages=span([summary["first_age"].min(), summary["end_age"].max() - 1]),
    years=span([summary["base_first"].min(), summary["base_last"].max()]),
    varies=md(", or from as many of those as a series has ({link})", link=paper.link("summary"))
    if len(summary[["first_age", "end_age", "base_first", "base_last"]].drop_duplicates()) > 1
    else "",
)
if len(shocks := table("shocks")):
    each = [
        f"{listing(rows['year'], 6)} for {names(rows)}"
        + (
            f", with mortality {span(100 * rows['excess'], '.0f')}% above the trend"
            if rows["excess"].min() > 0
            else ""
        )
        for _, rows in shocks.groupby(SERIES)
    ]
    paper.say(
        """
        Shock years set neither the trend nor the starting level. {found} We set aside {years} ({link}).
        The setting `shock_years` names other years, or none.
        """,
        found="A shock is a leap in mortality far beyond the usual yearly step, which soon passes or ends the series."
        if settings.shock_years is None
        else "Here they were named in the settings.",
        years="; ".join(each)
        if len(each) <= 2
        else f"{listing(sorted(set(shocks['year'])), 8)}, in one or more of {count(len(each), 'series', 'series')}",
        link=paper.link("shocks"),
    )
elif settings.shock_years is None:
    paper.say("We found no shock, such as a war or an epidemic, among those years.")


def warn_of(rows: pd.DataFrame, column: str, link: str) -> None:
    """One box for some remarks, each given once with the series that it holds for."""
    said = [
        f"For {names(group, 3)}, {text.removesuffix('.')}."
        for text, group in rows.groupby(column, sort=False)
    ]
    if said:
        more = (
            [
                md(
                    "{link} has {more}.",
                    link=paper.link(link),
                    more=count(len(said) - 4, "more", "more"),
                )
            ]
            if len(said) > 4
            else []
        )
        paper.warn(joined([text.replace("`", "") for text in said[:4]] + more))


whole = left_out[left_out["model"].isna()]
if len(whole):
    said = [
        f"{capital(label(row[SERIES]))} could not be forecast: {row['reason']}."
        for _, row in whole.head(3).iterrows()
    ]
    paper.warn(joined([*said, md("See {link}.", link=paper.link("left_out"))]))
warn_of(
    cautions[cautions["check"].isin(["thin", "zero_rates", "gaps", "break"])], "caution", "cautions"
)

# %% [markdown]
# # Methods

# %%
FORMULAS = {
    "lee_carter": (r"a_x + b_x k_t", md("@leecarter1992")),
    "cbd": (r"k^{(1)}_t + y \, k^{(2)}_t", md("@cairns2006")),
    "apc": (r"a_x + k_t + g_{t-x}", md("@cairns2009")),
    "m7": (r"k^{(1)}_t + y \, k^{(2)}_t + (y^2 - s^2) \, k^{(3)}_t + g_{t-x}", md("@cairns2009")),
    "plat": (r"a_x + k^{(1)}_t - y \, k^{(2)}_t + g_{t-x}", md("@plat2009")),
    "renshaw_haberman": (r"a_x + b_x k_t + g_{t-x}", md("@renshaw2006")),
}
SYMBOLS = {"y": md("$y$ is age less the mean age."), "s^2": md("$s^2$ is the mean of $y^2$.")}
if used := [model for model in FORMULAS if model in set(members["member"])]:
    counted = summary["counted"]
    paper.say(
        """
        Each model in @tbl:models writes the logarithm of the death rate $m$ at age $x$ in year $t$ as a sum of terms. {fitting}
        The period terms $k$ go on as a random walk with drift, and any cohort term $g$ as an autoregression.
        """,
        fitting=sentences(
            "Deaths are taken as Poisson, and the terms are estimated by maximum likelihood."
            if counted.any()
            else "",
            ""
            if counted.all()
            else "Without counts of deaths, the terms are fitted to the log rates by least squares.",
        ),
    )
    paper.table(
        "models",
        pd.DataFrame(
            [(model, maths(FORMULAS[model][0]), FORMULAS[model][1]) for model in used],
            columns=["model", "terms", "source"],
        ),
        {"model": ("Model", MODEL_TITLES.get), "terms": md(r"$\ln m(x, t)$"), "source": "After"},
        caption=joined(
            [
                md("The models."),
                *(
                    said
                    for symbol, said in SYMBOLS.items()
                    if any(symbol in FORMULAS[model][0] for model in used)
                ),
            ]
        ),
    )
said = []
if len(mixed := of_series(members[members["model"] == "combination"], subject)):
    shares = [
        f"{MODEL_TITLES[model]} on the last {listing(sorted(rows['years']))} years ({percent(rows['weight'].sum())})"
        for model, rows in mixed.groupby("member", sort=False)
    ]
    said.append(
        md(
            """
            The *combination* is a weighted mean of log rates from smoothed fits. For {name} these are {shares}. {young} Its paths also carry
            the members’ disagreement. It was tuned beforehand on Belgium, France, Ireland, Japan, Sweden and West Germany, so for those the back-test is no independent test.
            """,
            name=name(subject),
            shares=listing(shares),
            young="The models with cohorts count in full at ages 60 to 80. Below 50 and from 95, only Lee-Carter counts."
            if set(mixed["member"]) != {"lee_carter"}
            else "",
        )
    )
if "brass" in settings.models:
    said.append(md("*Brass* carries on the yearly change in the logits of survivors [@brass1974]."))
if "no_change" in settings.models:
    said.append(md("*No change* repeats the last ordinary year, and has no interval."))
if said:
    paper.say("{said}", said=joined(said))
paper.say(
    "Intervals come from {paths} simulated paths, which carry the error of the parameters, of the drift and of the walk. {closing}",
    paths=number(settings.paths, ",d"),
    closing=md(
        "Beyond the last age fitted, the {law} law carries each table to {end}. {link} holds the results of every path.",
        law=title(settings.closure),
        end=settings.end_age,
        link=paper.link("paths"),
    )
    if len(values)
    else "",
)
refused = left_out[
    left_out["model"].notna() & ((left_out["model"] != settings.lead) | (len(values) > 0))
]
LACKS = {
    "forecast": "no forecast",
    "life_expectancy": "no life expectancy",
    "some_cohorts": "no life expectancy of some cohorts",
}
for lacks, rows in refused.groupby("lacks", sort=False):
    first = rows.iloc[0]
    paper.say(
        "We have {lacks} by {models}{series}{reason} ({link}).",
        series=f" for {names(rows, 3)}"
        if len(rows) == rows["model"].nunique() * rows.groupby(SERIES).ngroups
        else " in some series",
        lacks=LACKS[lacks],
        models=listing(rows["model"].drop_duplicates().map(NAMES), joiner="or"),
        reason=f": {first['reason']}"
        if rows["reason"].nunique() == 1
        else f". With {NAMES[first['model']]} for {name(first)}, for example, {first['reason']}",
        link=paper.link("left_out"),
    )

# %%
if len(own_fits := of_series(fits, subject)):
    sound = own_fits[own_fits["status"] == "ok"]
    tested = of_series(scores, subject).dropna(subset="log_mx_ratio").merge(sound[["model"]])
    said = []
    if len(sound) > 1:
        closest = sound.sort_values("dispersion")["model"].iloc[0]
        said.append(f"{capital(NAMES[closest])} leaves the least scatter.")
        if closest in (ranked := list(tested["model"])) and len(ranked) > 1:
            ahead = ranked.index(closest)
            said.append(
                f"In this series’ back-test, {count(ahead, 'other')} of these models forecast the rates better."
                if ahead
                else "It also forecast the rates best of these models in this series’ back-test."
            )
    if subject["counted"] and len(sound):
        said.append(
            f"Dispersion, which is 1 when deaths scatter by chance alone, is {span(sound['dispersion'], '.1f')}."
        )
    if about.graduated or about.projected:
        said.append(
            "Smoothed rates have no independent errors, so we give no BIC, and some pattern in the residuals comes from the smoothing."
        )
    paper.say(
        """
        # How the models fit the past

        @tbl:fits gives the fits to {name}, and @fig:residuals and @fig:mean_residuals what they leave unexplained. {said}
        The estimates are in {link}; they depend on the constraints that identify each model, and are no facts about people.
        """,
        name=name(subject),
        said=sentences(*said),
        link=paper.link("parameters"),
    )
    columns = {
        "model": ("Model", MODEL_TITLES.get),
        "cells": ("Cells", ",.0f"),
        "parameters": "Parameters",
        "deviance": ("Deviance", ",.0f") if subject["counted"] else ("Sum of squares", ".3g"),
        "dispersion": ("Dispersion", ".2f") if subject["counted"] else ("Variance", ".2g"),
        "bic": ("BIC", ",.0f"),
        "cohort_pattern": ("Cohort pattern", ".2f"),
        "status": "Fit",
    }
    if about.graduated or about.projected:
        del columns["bic"]
    paper.table(
        "fits",
        own_fits,
        columns,
        caption=f"The fits to {name(subject)}. The cohort pattern is the correlation of a residual with that of the same people a year later. "
        + (
            "Models with a cohort term leave out the corner cells, so totals compare only between fits to the same cells."
            if own_fits["cells"].nunique() > 1
            else ""
        ),
        full="fits",
    )
    paper.figure("residuals")
    paper.figure("mean_residuals")
of_fits = cautions["check"].isin(["status", "young_ages", "implausible", "cohort_effects"])
of_lead = (cautions["check"] == "oldest_ages") & (cautions["model"] == settings.lead)
warn_of(pd.concat([cautions[of_lead], cautions[of_fits]]), "caution", "cautions")

# %% [markdown]
# # Discussion

# %%
paper.say(
    """
    The forecast carries past change forward. Its intervals allow for no war, epidemic or cure unlike those of the years
    that it learnt from. {apart} {reach}
    """,
    apart="Each series is forecast on its own, so the gaps between them may widen or close without limit, and their paths are not to be paired."
    if len(summary) > 1
    else "",
    reach=f"The cohort figures{' and the annuity' if priced else ''} reach further than the period ones: they need rates until the last survivor has died."
    if len(values)
    else "",
)
if overlap(about.periods, paper.results.dataset().table["year"]):
    paper.say(
        """
        Successive tables share years, and so share deaths. The models take them as independent, and their smooth steps as a sign
        that mortality is easy to foresee. The intervals are not corrected for that. In a back-test, the first tables held out
        share deaths with the last one fitted, so their errors are too small.
        """
    )
if len(record):
    paper.say(
        """
        The back-test is less evidence than its count of outcomes suggests, since errors in successive years, from neighbouring origins and in
        related series move together. {beyond} {choice}
        """,
        choice="With many rivals, one will often come first by luck, so a win here is a weak reason to change the model."
        if len(rivals) > 2
        else "",
        beyond=f"It reaches {count(tests['horizon'].max(), 'year')} ahead, and says nothing of the {settings.horizon}-year horizon."
        if tests["horizon"].max() < settings.horizon
        else "",
    )

# %% [markdown]
# ## Conclusion

# %%
conclusion = []
unclear = failed("clear_change").merge(valued[SERIES])
judged = valued.dropna(subset=["gain", "ex_lower"])
clear = judged[~judged.set_index(SERIES).index.isin(unclear.set_index(SERIES).index)]
for verb, rows in (("rise", clear[clear["gain"] > 0]), ("fall", clear[clear["gain"] < 0])):
    if len(rows) and len(clear) > len(shown):
        conclusion.append(
            f"If past change goes on, life expectancy will {verb} for {names(rows)}"
            + (
                f", by {span(rows['gain_per_decade'].abs(), '.1f')} years a decade in the central forecasts."
                if rows["gain_per_decade"].notna().all()
                else "."
            )
        )
if len(clear) <= len(shown):
    for (age, year), rows in clear.groupby(["age", "year"]):
        each = (
            f"{row['ex']:.1f} years for {name(row)} ({'up' if row['gain'] > 0 else 'down'} from {row['latest_ex']:.1f} in {row['latest_year']:.0f}; {level} interval {limits(row, 'ex')})"
            for _, row in rows.iterrows()
        )
        conclusion.append(
            f"If past change goes on, life expectancy {at(age)} in {year} will be about {listing(each)}."
        )
if len(unclear):
    conclusion.append(
        f"For {names(unclear)}, the data cannot say whether life expectancy will rise or fall."
    )
if judged.empty:
    conclusion += map(forecast_of, shown)
elif len(others := summary.drop(valued.index)):
    conclusion.append(f"For {names(others)}, the data give no usable forecast of it.")
conclusion.append(final_shocks())
if len(record):
    own, better = record.iloc[0], rivals[rivals["log_mx_verdict"] == "better"]
    if len(better):
        conclusion.append(
            f"On these data {lead} has a worse record than {listing(better['model'].map(NAMES), 4)}, so read the models together."
        )
    elif len(rivals):
        in_years = (
            rivals[rivals["ex_verdict"] == "better"].sort_values("ex_ratio")["model"].map(NAMES)
        )
        conclusion.append(
            f"Over the whole back-test, no model forecast the death rates clearly better than {lead}"
            + (
                f", though {listing(in_years, 4)} came closer in years lived."
                if len(in_years)
                else "."
            )
        )
    if own["short_coverage"]:
        conclusion.append(
            f"Past intervals held only {percent(own['coverage'])} of outcomes, so the present ones may be too narrow."
        )
    else:
        conclusion.append(coverage())
conclusion.append(weak_record())
if subject["cohort_check"] == "ok" and (doubt := annuity_doubts(subject)):
    conclusion.append(
        f"At {settings.interest * 100:g}% interest an annuity {at(subject['cohort_age'])} is worth {subject['annuity_due']:.2f} for {name(subject)}. {doubt}"
    )
paper.say("{conclusion}", conclusion=sentences(*conclusion, fragile(), nature()))
