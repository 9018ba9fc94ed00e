# %%
from math import ceil

import pandas as pd

from mortflow.fitting import graduation_tests
from mortflow.graduating.cautions import TEST_LEVEL
from mortflow.graduating.closing import JOIN_YEARS
from mortflow.graduating.rivals import CLEAR_ERRORS, SCALED_STANDARD
from mortflow.graduating.smoothing import DISPERSION_LEVEL
from mortflow.laws.names import title
from mortflow.reports.graduation_tests import describe_tests, tests_table
from mortflow.reports.markup import joined, md
from mortflow.reports.paper import open_paper
from mortflow.studies.graduation.settings import Settings
from mortflow.studies.graduation.shown import called, graduation_title, shown
from mortflow.tables.schedules import SERIES, age_group, keys_of, label, rows_of, time_of
from mortflow.wording import capital, count, listing, number, out_of, percent, plural, span

paper = open_paper(Settings)
settings, about = paper.settings, paper.results.dataset().about
fits, rates, tests, ranking, truth, life_tables = map(
    paper.results.table, ("fits", "rates", "tests", "ranking", "truth", "life_tables")
)
checks = paper.results.table("checks").set_index("check")
failing = checks.loc[checks["beyond_chance"].astype(bool), "schedules"]
keys = shown(fits)
some = pd.concat([rows_of(fits, key) for key in keys]).assign(name=[called(key) for key in keys])
latest = some.drop_duplicates(SERIES, keep="last")
many, surfaces = len(fits) > len(keys), (fits["years"] > 1).any()
level, time = f"{100 * settings.level:g}%", time_of(fits)
series = [label(key) for key in fits[SERIES].drop_duplicates().to_dict("records")]
whose = listing(some["name"])
if many:
    whose = listing(series, most=4).replace("all lives", "people")
    whose += (
        f" {'born' if time == 'cohort' else 'in'} {span(fits[time], 'g')}" if time in fits else ""
    )
simulated = "simulated " if about.simulated else ""
findings, conclusion = [], []


def with_names(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(name=[capital(label(row)) for row in table.to_dict("records")])


def with_interval(row: dict, value: str, limits: str, unit: str = "") -> str:
    bounds = span([row[f"{limits}_lower"], row[f"{limits}_upper"]], ".2f")
    return f"{number(row[value], '.2f')}{unit} ({level} interval {bounds})"


def quoted(row: dict) -> str:
    return f"{row['quoted_age']:g}" if row["quoted_age"] else "birth"


def named(rows: pd.DataFrame) -> str:
    """Some schedules by name or, if they are many, by their number."""
    if len(rows) > 2:
        return out_of(len(rows), len(fits), "schedule")
    return listing(called(key) for key in rows[keys_of(rows)].to_dict("records"))


def where(check: str) -> str:
    """The schedules that fail a check, unless there is only one."""
    return f" in {out_of(failing[check], len(fits), 'schedule')}" if len(fits) > 1 else ""


def found(sentence: str) -> str:
    findings.append(paper.finding(sentence))
    return sentence


paper.title(f"A graduation of {simulated}death rates")
paper.headline("deaths", fits["deaths"].sum(), "Deaths that were graduated", ",.0f")
ages = span([fits["first_age"].min(), fits["last_age"].max()])
ages += " and over" if fits["open_group"].any() else ""

# %% [markdown]
# # Introduction
#
# Crude death rates jump from one age to the next by chance, and run out before the end of life. A table for
# valuing pensions or comparing populations must be smooth, must still agree with the deaths, and must reach
# the oldest ages. Making one is called graduation. We graduate by the method of @whittaker1923 and
# @henderson1924, test the result against the deaths, and say where it rests on assumption and not on data.

# %% [markdown]
# # Data

# %%
paper.data()
if settings.standard:
    paper.say("The graduation borrows its shape from the following standard.")
    paper.data("standard")
    if paper.results.dataset("standard").kind != "life_table":
        paper.say(
            "Its own deaths were first graduated, by the same method and with no standard. {young}",
            young="That can round off the fall after infancy, which a published life table would keep."
            if fits["first_age"].min() < 5
            else "",
        )
paper.say(
    "The graduation uses {deaths} in {years:,.0f} person-years, at ages {ages}. {more}",
    deaths=count(fits["deaths"].sum(), "death"),
    years=fits["exposure"].sum(),
    ages=ages,
    more=f"They form {count(len(fits), 'schedule')}, one for each population, sex and any year or cohort. The paper shows "
    f"{listing(some['name'])}; the files hold all."
    if many
    else "",
)
if about.graduated:
    paper.warn("These data were smoothed already, so the intervals and tests do not apply to them.")

# %% [markdown]
# # Methods
#
# The deaths $d_x$ at age $x$ are taken as Poisson, with mean $E_x m_x$ for the exposure $E_x$ and the death rate $m_x$.

# %%
paper.say(
    r"""
    {model} The curve $t$ has a free value at each age, and minimises

    $$ \text{deviance} + \lambda \sum_x (\Delta^k t_x)^2, $$ {#eq:penalised}

    which trades fit against roughness, with differences of order $k$ = {order}. {weight} The effective degrees of freedom say
    how many parameters the curve is worth. Intervals are normal in $\ln m$, and hold for one age at a time; those of life
    expectancy and annuities follow by the delta method, and stop at what is humanly possible. {dispersion}
    """,
    model=md(
        r"We write $\ln m_x = s_x + t_x$, where $s_x$ is the log rate of the standard, which is taken as exact."
    )
    if settings.standard
    else md(r"We write $\ln m_x = t_x$."),
    order=settings.order,
    weight=md(r"The weight $\lambda$ was set to {value}.", value=settings.smoothing)
    if settings.smoothing
    else md(
        r"The data choose the weight $\lambda$, by restricted maximum likelihood (REML), as in @biessy2023."
    ),
    dispersion=f"Where Pearson’s test at the {percent(DISPERSION_LEVEL)} level shows the deaths to vary more than Poisson "
    "counts, they count for less by that factor, the dispersion. So they do where REML clearly prefers a stiffer curve with "
    "dispersion to one that follows the scatter."
    if settings.dispersion == "auto"
    else f"The variance of the deaths was set to {number(settings.dispersion)} times their mean.",
)
further = []
if not settings.standard and fits["first_age"].min() == 0:
    further.append("Age 0 is estimated apart, since no smooth curve follows the fall after birth.")
if surfaces:
    further.append(
        f"The {time}s of a population and sex form one surface, with a second penalty along time."
    )
if fits["splines"].any():
    further.append("A large surface is made of cubic splines in age.")
if (rates["rests_on"] == "group").any() or fits["open_group"].any():
    further.append(
        md(
            "The expected deaths of an age group, open or closed, are the sum over its single ages [@rizzi2015]."
        )
    )
if fits["closed"].any():
    further.append(
        md(
            r"""
            At old ages the yearly rise in $\ln m$ passes, over {years}, from that of the graduation to that of the {law} law,
            fitted to the graduated rates before the join. The table ends in an open group at {end:g}.
            """,
            years=count(JOIN_YEARS, "year"),
            law=title(settings.closure),
            end=life_tables["age"].max(),
        )
    )
if further:
    paper.say("{further}", further=joined(further))
describe_tests(paper, TEST_LEVEL)
if len(ranking):
    rivals = paper.results.table("rivals")
    paper.say(
        """
        Rival graduations are fitted to each schedule alone, at ages {ages}, and all are ranked by cross-validation: one age in {folds} is held
        out in turn, and its deaths are predicted from the rest. A rival is better or worse only if its deviance on those ages
        differs by over {errors} standard errors, and by more than one parameter would cost. {surface} {formulas}
        """,
        surface=f"The surface still sees a held-out age in other {time}s, which is an advantage that its rivals lack."
        if surfaces
        else "",
        formulas=md("@tbl:laws gives the laws.") if settings.laws else "",
        ages=span([rivals["first_age"].min(), rivals["last_age"].max()]),
        folds=settings.folds,
        errors=CLEAR_ERRORS,
    )
    if settings.laws:
        paper.laws(
            md(
                "The force of mortality under each rival law. In this table alone, $z$ is age from a fixed origin."
            ),
            settings.laws,
        )

# %% [markdown]
# # Results
#
# ## The graduated rates

# %%
freedom = span(some["degrees_of_freedom"], ".1f")
straight = some[some["at_limit"]]
shapes = {1: "a constant", 2: "a straight line", 3: "a parabola"}
limit = f"{shapes[settings.order]} in ln m" + (" over the standard" if settings.standard else "")
limit += ", which is Gompertz’s law" if settings.order == 2 and not settings.standard else ""
paper.say(
    "@fig:rates shows the graduation, and @tbl:fits its smoothing. {freedom} {straight}",
    freedom=f"It has {fits['degrees_of_freedom'].sum():,.1f} effective degrees of freedom in all, for {fits['cells'].sum():,} cells of data. "
    f"The table gives the share of each {time} shown."
    if surfaces
    else f"It has {freedom} effective degrees of freedom, for {span(some['cells'])} ages or age groups.",
    straight=f"For {listing(straight['name'])}, the smoothing leaves no more than {limit}."
    if len(straight)
    else "",
)
paper.figure("rates")
paper.table(
    "fits",
    with_names(some).assign(
        smoothing=some["smoothing"].mask(some["at_limit"] & (not settings.smoothing))
    ),
    {"name": "Schedule", "deaths": ("Deaths", ",.0f"), "smoothing": (md(r"$\lambda$, age"), ",.3g")}
    | ({"smoothing_time": (md(r"$\lambda$, time"), ",.3g")} if surfaces else {})
    | {
        "degrees_of_freedom": ("D.f.", ".1f"),
        "deviance": ("Deviance", ",.1f"),
        "dispersion": ("Dispersion", ".2f"),
    }
    | {"closure_age": "Law from age"},
    caption="The smoothing, the effective degrees of freedom and the fit."
    + (
        " A missing weight along age is infinite."
        if len(straight) and not settings.smoothing
        else ""
    ),
    full="fits",
)

# %%
if surfaces:
    paper.say(
        "The surface is smoothed along time too, so it may hide what was peculiar to one {time} (@fig:surface). "
        "Its bands take the two weights as known, and tend to be too narrow, above all under age 40.",
        time=time,
    )
    paper.figure("surface")
if settings.standard:
    ratios = listing(
        f"{percent(row['standard_ratio'], 1)} ({level} interval {span([row['standard_lower'], row['standard_upper']], '.1%')})"
        + (f" for {row['name']}" if len(fits) > 1 else "")
        for _, row in latest.iterrows()
    )
    paper.say(
        "{finding} @fig:standard shows how that varies with age.",
        finding=found(f"As a share of those that the standard expects, deaths are {ratios}."),
    )
    paper.figure("standard")

# %% [markdown]
# ## Tests of the graduation

# %%
verdicts = tests[tests["test"] == "overall"]
tally = verdicts["verdict"].value_counts()
passed, failed = tally.get("passes", 0), tally.get("fails", 0)
unfit = verdicts[verdicts["verdict"] == "fails"]
paper.headline(
    "schedules_passing", passed, "Schedules that pass the tests of fit, taken together", ",.0f"
)
each = [
    graduation_tests.conclusion(rows_of(tests, key), f"for {called(key)}, the graduation")
    for key in keys
]
if passed == len(fits):
    summary = f"The graduation passes the tests of fit, taken together{', in every schedule' if len(fits) > 1 else ''}."
elif len(fits) == 1:
    summary = graduation_tests.conclusion(tests, "the graduation")
elif len(fits) == 2:
    summary = " ".join(each)
else:
    parts = {
        "passes": "passes the tests of fit in",
        "fails": "fails them in" if passed else "fails the tests of fit in",
        "too_close": "lies too close to the deaths to be tested in",
        "too_few_cells": "has too few deaths to be tested in",
    }
    told = listing(
        f"{words} {tally[verdict]:,}" for verdict, words in parts.items() if verdict in tally
    )
    summary = f"Of {len(fits):,} schedules, the graduation {told}."
    if failed and "tests" not in failing:
        summary += " That many failures can be chance."
sparse = tests[(tests["verdict"] == "too_few_cells") & (tests["test"] != "overall")]
weak = len(sparse.merge(verdicts.loc[verdicts["verdict"] == "passes", keys_of(tests)])) > 0
if weak and (passed == len(fits) or len(fits) > 2):
    summary += " Some tests have too few deaths to apply, so a pass may say little."
found(summary)
tested = [key for key in keys if graduation_tests.overall(rows_of(tests, key)) != "too_few_cells"]
tested = [key for key in tested if len(rows_of(latest, key))][:2]
brief = passed == len(fits) > 2
if brief:
    each = [said for said in each if not said.endswith("taken together.")]
scattered = fits["dispersion"] > 1
paper.say(
    "{summary} {which} {each} {scatter} {tables} @fig:deviations shows the deviations by age, and @tbl:bands sums them by decade.",
    summary=summary if many or brief else "",
    which=f"It fails for {listing(map(called, unfit[keys_of(unfit)].to_dict('records')), most=6)}."
    if many and failed
    else "",
    each=" ".join(each),
    tables=[
        md(""),
        md("@tbl:tests gives each test."),
        md("@tbl:tests and @tbl:tests_2 give each test."),
    ][len(tested)],
    scatter=f"The deaths vary up to {number(fits['dispersion'].max(), '.3g')} times as much as Poisson counts. The intervals allow "
    "for that, but chi-square does not, so it may fail any smooth table."
    if scattered.any() and failed
    else "",
)
for place, key in zip(("tests", "tests_2"), tested, strict=False):
    tests_table(
        paper, place, rows_of(tests, key), caption=f"The tests for {called(key)}.", full="tests"
    )
paper.figure("deviations")
bands = pd.concat(
    rows_of(paper.results.table("bands"), row) for row in latest.head(2).to_dict("records")
)
widths = bands.assign(age=bands["first_age"], width=bands["last_age"] - bands["first_age"] + 1)
paper.table(
    "bands",
    with_names(bands).assign(ages=[age_group(row) for row in widths.to_dict("records")]),
    ({"name": "Schedule"} if len(fits) > 1 else {})
    | {
        "ages": "Ages",
        "exposure": ("Person-years", ",.0f"),
        "deaths": ("Actual", ",.0f"),
        "expected": ("Expected", ",.1f"),
        "ratio": ("Ratio", ".1%"),
        "z": (md("$z$"), ".2f"),
    },
    caption="Actual deaths, and those that the graduation expects.",
    full="bands",
)
if "tests" in failing:
    whom = f" for {named(unfit)}" if len(fits) > 1 else ""
    fault = f": {unfit['finding'].iloc[0]}" if failed == 1 else ""
    conclusion.append(
        f"The graduation fails the tests of fit{whom}{fault}. Look into the deviations before adopting it."
    )
    if not settings.standard and fits["first_age"].min() < 15 and "youth" not in failing:
        conclusion.append(
            "If they lie in childhood or youth, where mortality bends sharply, a standard table can supply that shape."
        )
elif passed:
    proviso = "" if passed + failed == len(fits) else ", where it can be tested"
    conclusion.append(
        f"The graduation fails the tests of fit no more often than a true table might{proviso}."
        if failed
        else f"The tests of fit give no ground to reject the graduation{proviso}."
    )
    if weak:
        conclusion.append("With so few deaths, they could miss a large fault.")
else:
    conclusion.append("The graduation could not be tested, so its fit is not shown.")
remedies = {
    "rough": "More smoothing would mend that, at a cost in fit.",
    "rough_standard": "That comes from the standard, so only a smoother standard would mend it.",
}
conclusion += [
    f"The rates are rough from one age to the next{where(check)}. {remedy}"
    for check, remedy in remedies.items()
    if check in failing
]

# %%
if len(ranking):
    judged = {
        verdict: [
            graduation_title(name)
            for name in ranking.loc[ranking["verdict"] == verdict, "graduation"]
        ]
        for verdict in ("better", "tied", "worse", "not_ranked")
    }
    better, tied, worse, unranked = judged.values()
    if better:
        outcome = f"{capital(listing(better))} {plural(len(better), 'predicts', 'predict')} held-out ages better than the graduation."
        conclusion.append(
            f"{capital(better[0])} predicts better at the ages compared, and may be preferred there."
        )
    elif tied:
        outcome = f"No rival predicts held-out ages clearly better than the graduation; {listing(tied)} {plural(len(tied), 'ties', 'tie')} with it."
        conclusion.append(
            f"At predicting held-out ages, no rival is clearly better, and {tied[0]} is not clearly worse."
        )
    elif worse:
        outcome = f"The graduation predicts held-out ages better than {listing(worse)}."
        conclusion.append(
            "The graduation predicts held-out ages better than each rival that could be ranked."
        )
    else:
        outcome = "The deaths are too few to rank any rival against the graduation."
    if (better or tied or worse) and rivals["first_age"].min() > fits["first_age"].min():
        outcome += f" That comparison starts at age {rivals['first_age'].min():g}."
    paper.say(
        "## Rival graduations\n\n{outcome} {worse} {unranked} @tbl:ranking gives the scores. {figure}",
        outcome=found(outcome),
        worse=f"{capital(listing(worse))} {plural(len(worse), 'does', 'do')} worse."
        if worse and (better or tied)
        else "",
        unranked=f"{capital(listing(unranked))} could not be scored everywhere."
        if unranked
        else "",
        figure=md("@fig:rivals shows where the tables differ.")
        if "rivals" in paper.figures
        else "",
    )
    paper.table(
        "ranking",
        ranking.assign(verdict=ranking["verdict"].fillna("").astype("str").str.replace("_", " ")),
        {
            "graduation": ("Graduation", lambda name: capital(graduation_title(name))),
            "parameters": ("Parameters", ",.1f"),
            "deviance": ("Deviance", ",.1f"),
        }
        | {
            "cv_deviance": ("Held out", ",.1f"),
            "delta_cv": ("Gap", "+,.1f"),
            "delta_std_error": ("Std. error", ",.1f"),
        }
        | {"verdict": "Verdict"},
        caption="The deviance at the ages compared, as fitted and as held out; less is better. The first and last age are never held out, so they count only as fitted. The gap is from Whittaker–Henderson."
        + (" All are sums over the schedules." if len(fits) > 1 else "")
        + (
            " The scaled standard is the standard times one constant."
            if SCALED_STANDARD in set(ranking["graduation"])
            else ""
        ),
        full="rivals",
    )
    if "rivals" in paper.figures:
        paper.figure("rivals")

# %%
closed = latest[latest["closed"]].to_dict("records")
priced = settings.interest is not None
if closed:
    first = closed[0]
    paper.headline(
        "life_expectancy",
        first["ex"],
        f"Life expectancy at {quoted(first)}, {first['name']}",
        ".2f",
    )
    sentences = [
        f"For {row['name']}, life expectancy at {quoted(row)} is {with_interval(row, 'ex', 'ex', ' years')}"
        + (
            f", and an annuity-due at {100 * settings.interest:g}% is worth {with_interval(row, 'annuity_due', 'annuity')}."
            if priced
            else "."
        )
        for row in closed[:2]
    ]
    if priced:
        paper.headline(
            "annuity_due",
            first["annuity_due"],
            f"Annuity-due at {quoted(first)}, {first['name']}",
            ".3f",
        )
    findings.insert(0, paper.finding(" ".join(sentences)))
    lengths = listing(
        f"{row['ex']:.2f} years for {row['name']}"
        for row in closed[:2]
        if row["quoted_age"] == first["quoted_age"]
    )
    conclusion.insert(
        0, f"On the graduated rates, life expectancy at {quoted(first)} is {lengths}."
    )
    share = percent(max(row["extrapolated_share"] for row in closed[:2]))
    paper.say(
        "## Life expectancy{also}\n\n{sentences} See @tbl:values. {annuity} Of a table's deaths from that age on, {share} fall where the rates are extrapolated. {figure}",
        also=md(" and annuities") if priced else "",
        sentences=" ".join(sentences),
        annuity="The annuity pays 1 now and on each later birthday." if priced else "",
        share=share.replace("<", "under ")
        if len(closed) == 1 or "<" in share
        else f"up to {share}",
        figure=md("@fig:expectancy follows life expectancy over time.")
        if "expectancy" in paper.figures
        else "",
    )
    values = pd.concat([rows_of(life_tables, row) for row in closed])
    step = 10 if len(closed) * values["age"].nunique() < 250 else 20
    picked = (values["age"] % step == 0) | (values["age"] == first["quoted_age"])
    values = values[picked & (values["age"] <= max(100, first["quoted_age"]))].merge(
        rates[[*keys_of(rates), "age", "rests_on"]]
    )
    paper.table(
        "values",
        with_names(values),
        ({"name": "Schedule"} if len(closed) > 1 else {})
        | {
            "age": "Age",
            "qx": (md("$q$"), ".5f"),
            "ex": (md("$e$"), ".2f"),
            "ex_lower": ("Lower", ".2f"),
            "ex_upper": ("Upper", ".2f"),
        }
        | (
            {
                "annuity_due": ("Annuity", ".3f"),
                "annuity_lower": ("Lower", ".3f"),
                "annuity_upper": ("Upper", ".3f"),
            }
            if priced
            else {}
        )
        | {"rests_on": "Rests on"},
        caption=f"The probability of dying, q, and life expectancy, e, with {level} intervals"
        + ("" if len(closed) > 1 else f", for {first['name']}")
        + ". The last column says what q rests on: the data of that age or of its group, the curve’s extrapolation from other ages, or the closing law.",
        full="life_tables",
    )
    if "expectancy" in paper.figures:
        paper.figure("expectancy")
if "unclosed" in failing:
    conclusion.append(
        found(
            f"The rates could not be carried to the end of life{where('unclosed')}, which leaves no life expectancy to give."
        )
    )

# %%
known = truth[truth["ages"] > 0]
if len(known):
    errors = {name: span(known[name], ".3f") for name in ("error", "crude_error")}
    lived = known.dropna(subset="true_ex")
    paper.headline(
        "error", known["error"].max(), "The largest root mean square error of graduated ln m", ".3f"
    )
    sentence = found(
        f"Against the law from which the lives were simulated, the root mean square error in ln m is {errors['error']} after graduation, and "
        f"{errors['crude_error']} before. The {level} band holds the true rate at {known['covered'].sum():,} of the {known['ages'].sum():,} ages that rest on data."
    )
    paper.say(
        """
        ## Against the known truth

        Simulated lives let us check the method itself (@fig:truth, @tbl:truth). {sentence} {lived} Neighbouring ages err together, so
        one portfolio may show far more or fewer misses than {level} suggests. {easy} {beyond}
        """,
        sentence=sentence,
        lived=f"The interval for life expectancy holds the true value in {out_of(int(lived['ex_covered'].sum()), len(lived), 'schedule')}."
        if len(lived)
        else "",
        level=level,
        easy="This is an easy case, since the true ln m is a straight line or nearly so, and the smoothing pulls towards one."
        if settings.order > 1 and not settings.standard
        else "",
        beyond=f"At the oldest ages the table follows the {title(settings.closure)} law, and the simulation Gompertz’s. So by age "
        f"{span(lived['oldest_age'])} the rate is {span(lived['oldest_ratio'], '.0%')} of the true one, an error that no interval allows for."
        if len(lived) and settings.closure != "gompertz"
        else "",
    )
    paper.figure("truth")
    paper.table(
        "truth",
        with_names(known.merge(fits)),
        {
            "name": "Schedule",
            "crude_error": ("Error, crude", ".3f"),
            "error": ("Error, graduated", ".3f"),
            "ages": "Ages",
        }
        | {"covered": "In the band", "ex": (md("$e$"), ".2f"), "true_ex": (md("True $e$"), ".2f")},
        caption=f"Root mean square errors in ln m, at the ages that rest on data and have deaths, and life expectancy at {span(known['quoted_age'])}.",
        full="truth",
        most=12,
    )
    nearer = int(known["nearer"].sum())
    conclusion.append(
        "The graduation lies nearer the known truth than the crude rates do."
        if nearer == len(known)
        else f"The graduation lies nearer the known truth than the crude rates do in {out_of(nearer, len(known), 'schedule')}."
    )

# %%
printed = latest.head(2).to_dict("records")
by_age = pd.concat(
    [rows_of(rates, row).set_index("age")["qx"] for row in printed], axis=1, ignore_index=True
)
by_age = by_age.sort_index().reset_index()
one_population = len(printed) == 2 and printed[0]["population"] == printed[1]["population"]
headings = (
    ["q"]
    if len(printed) == 1
    else [capital(row["sex"]) for row in printed]
    if one_population
    else ["First", "Second"]
)
rows = ceil(len(by_age) / (4 if len(printed) == 1 else 3))
blocks, columns = {}, {}
for start in range(0, len(by_age), rows):
    for (name, values), heading in zip(
        by_age[start : start + rows].items(), ["Age", *headings], strict=True
    ):
        blocks[f"{start} {name}"] = values.reset_index(drop=True)
        spec = ".0f" if name == "age" else ".6f"
        columns[f"{start} {name}"] = (
            heading,
            lambda value, spec=spec: "" if pd.isna(value) else number(value, spec),
        )
paper.say(
    "## The table\n\n@tbl:q gives the graduated probability of dying within a year of each exact age. {files}",
    files=md(
        "The whole life tables are in {excel}, and their $q$ in {xml}.",
        excel=paper.link("life_tables.xlsx"),
        xml=paper.link("life_tables.xml"),
    )
    if len(life_tables)
    else "",
)
paper.table(
    "q",
    pd.DataFrame(blocks),
    columns,
    caption=f"Graduated q for {listing(row['name'] for row in printed)}."
    + (" The last age stands for all later ones." if all(row["closed"] for row in printed) else ""),
    full="rates",
    most=rows,
)

# %% [markdown]
# # Discussion
#
# The table describes these lives at the time when they were observed. It has no allowance for later changes in mortality and no
# margin for prudence, and it counts lives, not amounts. Its intervals cover chance in the deaths. They do not cover errors in the
# data, or a wrong shape at ages beyond them.

# %%
warnings = checks.drop(["tests", *remedies], errors="ignore")["caution"]
for sentence in warnings:
    paper.warn(capital(sentence))
if len(warnings) and len(fits) > 1:
    paper.say("{link} lists every caution by schedule.", link=paper.link("cautions"))

# %% [markdown]
# ## Conclusion

# %%
if fits["closed"].any():
    joins = fits["closure_age"]
    start = (
        f"age {span(joins)}"
        if joins.nunique() == 1
        else f"an age between {joins.min():g} and {joins.max():g}"
    )
    conclusion.append(
        f"From {start} the rates come from the {title(settings.closure)} law, not from the deaths."
    )
limits = {
    "extrapolation": "Much of the life expectancy rests on extrapolated rates",
    "imprecise": "The deaths are too few to fix life expectancy closely",
    "young_ages": "The rates at the youngest ages rest on hardly any deaths",
    "youth": "Without a standard table, the rates of children and young adults may be off by more than their intervals",
    "heaping": "Ages seem to have been rounded to multiples of five",
    "falling": "The data are in doubt, since rates fall in old age",
    "standard_sex": "The standard was made for another sex, or for one sex alone",
    "standard": "The units should be checked, since the deaths are very far from the standard",
}
conclusion += [found(f"{limits[check]}{where(check)}.") for check in limits if check in failing]
if "left_out" in failing:
    conclusion.append(found(f"There is no graduation of {count(failing['left_out'], 'schedule')}."))
if about.graduated:
    conclusion.append(
        found("The data were smoothed already, so the intervals and tests do not apply.")
    )
if about.simulated:
    conclusion.append("None of this describes a real population.")
paper.say("{conclusion}", conclusion=" ".join(conclusion))
paper.abstract(
    "We graduate the {simulated}death rates of {whose} by Whittaker–Henderson smoothing{standard}, from {deaths} at ages {ages}. {findings}",
    simulated=simulated,
    whose=whose,
    standard=md(" about a standard table") if settings.standard else "",
    deaths=count(fits["deaths"].sum(), "death"),
    ages=ages,
    findings=" ".join(findings),
)
