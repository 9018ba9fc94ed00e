# %%
import numpy as np
import pandas as pd

from mortflow.figures.shown_schedules import evenly, featured_series, of_series
from mortflow.lifetables.building import describe_left_out
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.reports.source_claims import say_source_claims
from mortflow.studies.terms import how_fits_ended
from mortflow.studies.trends.settings import METHOD_TITLES, Settings
from mortflow.tables.periods import overlap
from mortflow.tables.schedules import SERIES, keys_of, label, time_of
from mortflow.wording import capital, count, listing, number, percent, plural, span

paper = open_paper(Settings)
settings, table = paper.settings, paper.results.table
tables = table("life_tables")
time, level = time_of(tables), percent(settings.level)
starts = tables.groupby(keys_of(tables)).head(1)
lines, steps, projection, scores = map(
    table, ("gompertz_lines", "brass", "projection", "backtest_scores")
)
changes, shocks, setbacks = map(table, ("changes", "shocks", "setbacks"))
periods = paper.results.dataset().about.periods
overlapping = any(overlap(periods, times) for _, times in starts.groupby(SERIES)[time])
METHODS = METHOD_TITLES | {"no_change": "no change"}
# One series speaks in the abstract and wherever a table has it, so that its numbers belong together.
candidates = (projection, starts.dropna(subset="ex"), starts)
eligible = next(rows for rows in candidates if len(rows))
# A series with a table copied from the other sex leads only where there is no other.
original = eligible[~eligible.set_index(SERIES).index.isin(setbacks.set_index(SERIES).index)]
subject = featured_series(original if len(original) else eligible, 1)[0]


def leading(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """A table's rows for the subject, or failing that for its longest series; and the name."""
    key = subject if len(of_series(rows, subject)) else featured_series(rows, 1)[0]
    return of_series(rows, key), label(key)


def some_series(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the longest few series, named."""
    rows = pd.concat([of_series(rows, key) for key in featured_series(rows, 6)])
    return rows.assign(series=rows[SERIES].apply(label, axis=1))


def spans(rows: pd.DataFrame, low: str, high: str, form: str = "") -> list[str]:
    return [span(pair, form) for pair in zip(rows[low], rows[high], strict=True)]


def at(age: float) -> str:
    return "at birth" if age == 0 else f"at age {age:g}"


def waves(share: float) -> str:
    if not share:
        return "In none do the residuals run in long waves (Durbin-Watson below 1)."
    return (
        f"In {'all' if share == 1 else percent(share)} of them the residuals run in long waves (Durbin-Watson below 1): "
        "there the line misses real shape, and its intervals are too narrow."
    )


def change_of(row: pd.Series) -> str:
    """What happened to one series' life expectancy."""
    what, when = (
        f"life expectancy {at(row['age'])}",
        "for those born in" if time == "cohort" else "in",
    )
    if not row["possible"]:
        return f"For {label(row)}, {what} is withheld, since it is not humanly possible: check the scale of the rates, and the oldest ages."
    went = f"For {label(row)}, {what} went from {row['first_ex']:.1f} years {when} {row['first']} to {row['last_ex']:.1f} {when} {row['last']}"
    return f"{went}, a difference that chance could explain." if by_chance(row) else f"{went}."


def by_chance(change: pd.Series) -> bool:
    """Tested, and found within chance. Without counts there is no test."""
    return pd.notna(change["within_chance"]) and change["within_chance"]


def parts_of(change: pd.Series) -> pd.DataFrame:
    """A change by age; no rows where that split would mislead or say nothing."""
    parts = of_series(table("changes_by_age"), change)
    telling = change["possible"] and change["change"] != 0 and len(parts) > 1
    return parts if telling and not (by_chance(change) or copied_ends(change)) else parts[:0]


def ages_of(part: pd.Series) -> str:
    if np.isfinite(part["width"]):
        return f"ages {part['age']:g} to {part['age'] + part['width'] - 1:g}"
    return f"ages {part['age']:g} and over"


def main_ages(change: pd.Series) -> list[str]:
    parts, what = parts_of(change), "rise" if change["change"] > 0 else "fall"
    return [
        f"Mortality at {ages_of(part)} contributed most to that {what}: {abs(part['years']):.1f} years."
        for _, part in parts[parts["largest"].astype(bool)].iterrows()
    ]


def shocks_of(rows: pd.DataFrame) -> str:
    """One series' shocks."""
    who, years = label(rows[SERIES].iloc[0]), listing(rows[time], 8)
    if settings.shock_years is not None:
        return f"For {who}, the trend and any projection leave out {years}, as the settings ask."
    column, whose = "excess", "mortality"
    if rows["young_adult_excess"].max() > rows["excess"].max():
        column, whose = "young_adult_excess", "the mortality of young adults"
    return (
        f"For {who}, {years} {plural(len(rows), 'is an outlier', 'are outliers')}, with {whose} up to {percent(rows[column].max())} above the trend; "
        f"the trend and any projection leave {plural(len(rows), 'it', 'them')} out."
    )


def setback_of(row: pd.Series) -> str:
    how = f"set back {count(row['years'], 'year')}" if row["years"] else "repeated"
    return (
        f"The table of {label(row)} is mostly the male table {how}, and no observation of females."
    )


def copied_ends(change: pd.Series) -> list[str]:
    """A warning for each end of a change that is a copy of the male table."""
    rows = of_series(setbacks, change)
    rows = rows[rows[time].isin([change["first"], change["last"]])]
    return [setback_of(row) for _, row in rows.iterrows()]


def projection_of(rows: pd.DataFrame) -> str:
    """Where one series ends up by the two methods with a drift, as far as their checks allow."""
    ends = rows[rows["method"] != "no_change"].groupby("method").tail(1)
    good, last = ends[ends["check"] == "ok"], ends.iloc[0]
    values = listing(
        f"{row['ex']:.1f} years by {METHODS[row['method']]} ({level} interval {span([row['ex_lower'], row['ex_upper']], '.1f')})"
        for _, row in good.iterrows()
    )
    what = f"life expectancy {at(last['age'])} of {label(last)}"
    if periods:
        what += " and the years pooled with it"
    if good.empty:
        return f"The projected {what} is withheld: the rates vary too much from one table to the next for a usable interval."
    if len(good) < len(ends):
        other = METHODS[ends.loc[ends["check"] != "ok", "method"].item()]
        return f"The projected {what} is {values}; that by {other} is withheld, for want of a usable interval."
    return f"The projected {what} is {values}."


def ranking_of(rows: pd.DataFrame) -> str:
    """One series' errors in the back-test, least first."""
    errors = rows.set_index("method")["ex_mean_absolute_error"].dropna().sort_values()
    return listing(f"{error:.2f} for {METHODS[method]}" for method, error in errors.items())


paper.title(f"Mortality over time: {paper.results.dataset().about.title}")
name, findings = label(subject), []
for _, row in of_series(changes, subject).iterrows():
    if row["possible"]:
        meaning = f"Change in life expectancy {at(row['age'])} of {name}"
        paper.headline("change", row["change"], meaning, ".2f")
    findings.append(" ".join([change_of(row), *main_ages(row), *copied_ends(row)]))
if len(shocks):
    rows, _ = leading(shocks)
    others = shocks.groupby(SERIES).ngroups - 1
    also = f" {capital(count(others, 'other series', 'other series'))} {plural(others, 'has', 'have')} such {time}s too."
    findings.append(shocks_of(rows) + (also if others else ""))
rows = of_series(lines, subject)
rows = rows[~rows[time].isin(of_series(shocks, subject)[time])]
if len(rows) > 1 and (rows["slope_lower"] > 0).all():
    first, last = rows.iloc[0], rows.iloc[-1]
    doubled = f"By a Gompertz line for {name}, the risk of dying doubled every"
    findings.append(
        f"{doubled} {first['doubling_time']:.1f} years of age in {first[time]}, and every {last['doubling_time']:.1f} in {last[time]}."
        if last["slope_changed"]
        else f"{doubled} {last['doubling_time']:.1f} years of age in {last[time]}, with no clear change since {first[time]}."
    )
if len(rows := of_series(projection, subject)):
    end = rows[rows["method"] == "brass"].iloc[-1]
    if end["check"] == "ok":
        meaning = f"Life expectancy of {label(end)} by Brass's model"
        paper.headline("projected", end["ex"], meaning, ".1f")
    allowed = " Successive tables share deaths, and the intervals are widened for that."
    findings.append(projection_of(rows) + (allowed if rows["widened"].notna().any() else ""))
winners = scores.loc[scores["best_for_ex"].astype(bool), "method"]
if len(rows := of_series(scores, subject)):
    sentence = f"On held-out {time}s for {name}, the mean absolute error in life expectancy, in years, was {ranking_of(rows)}."
    findings.append(
        f"{sentence} The best method differs between series." if winners.nunique() > 1 else sentence
    )
if findings and paper.results.dataset().about.projected:
    findings[0] += " Some of these tables are projections, not observations."
findings = findings or [
    f"For {name}, no two tables give a life expectancy, so only their rates are compared."
]
paper.abstract(
    "We follow {series} of death rates through {tables}, from {years}. {findings}",
    series=count(starts.groupby(SERIES).ngroups, "series", "series"),
    tables=count(len(starts), "life table"),
    years=span(starts[time]),
    findings=" ".join(paper.finding(sentence) for sentence in findings),
)

# %% [markdown]
# # Introduction
#
# A single life table describes one time. A run of them shows how fast mortality changes, and at
# which ages, and is the only evidence on where it is heading. Following @christopher2022, we
# describe each table by a few numbers and watch those move. A *series* is the tables of one
# population and sex.
#
# # Data

# %%
paper.data()
if overlapping:
    paper.warn(
        "The tables’ periods overlap, so successive tables share deaths. They are not independent, and change more smoothly than yearly rates do."
    )
if len(left_out := table("left_out")):
    paper.warn(capital(describe_left_out(left_out)))
if unclosed := starts["ex"].isna().sum():
    paper.warn(
        f"In {count(unclosed, 'table')} the data stop too young to give a life expectancy. The projections use no such table."
    )
for _, row in setbacks.head(3).iterrows():
    paper.warn(setback_of(row))

# %% [markdown]
# # What has changed

# %%
shown = [subject, *(key for key in featured_series(starts, 2) if key != subject)][:2]
for key in shown:
    for _, row in of_series(changes, key).iterrows():
        parts = parts_of(row)
        split = listing(
            f"{number(part['years'], '+.1f')} from {ages_of(part)}" for _, part in parts.iterrows()
        )
        if copies := copied_ends(row):
            paper.say("{change} {copies}", change=change_of(row), copies=" ".join(copies))
        elif len(parts):
            paper.say(
                "{change} By the method of @arriaga1984, the years gained or lost are {split}.",
                change=change_of(row),
                split=split,
            )
        else:
            paper.say("{change}", change=change_of(row))
    if len(rows := of_series(shocks, key)):
        paper.warn(shocks_of(rows))
if len(shocks) and settings.shock_years is None:
    paper.say(
        """
        An outlier is a leap in the age-standardised death rate, of all ages or of young adults, far beyond the series' usual steps,
        that passes within seven years or ends the series ({link}). The data cannot tell whether one at
        the end will pass. The setting `shock_years` names other years, or none.
        """,
        link=paper.link("shocks"),
    )
paper.say(
    """
    {expectancy} @fig:curves and @fig:surface show the tables by age. Figures with a column for each
    series show at most the two longest; {link} and the other files hold them all.
    """,
    expectancy=md("@fig:expectancy follows life expectancy.")
    if "expectancy" in paper.figures
    else "",
    link=paper.link("life_tables"),
)
for figure in ("expectancy", "curves", "surface"):
    if figure in paper.figures:
        paper.figure(figure)

# %% [markdown]
# # Gompertz lines {.after-figures}

# %%
if len(lines):
    rows, name = leading(lines)
    first, last = rows.iloc[0], rows.iloc[-1]
    wavy = lines["wavy"].mean()
    paper.say(
        r"""
        For each {time} we regress $\ln q$ on age $x$ by ordinary least squares, over ages {ages}:

        $$ \ln q(x) = a + b x. $$ {#eq:line}

        For {name}, the intercept goes from {a0:.3f} in {t0} to {a1:.3f} in {t1}, and the slope from
        {b0:.4f} to {b1:.4f} (@tbl:lines and @fig:gompertz_parameters). Over all the lines, $R^2$ is
        {r2}. {verdict} @fig:gompertz_lines shows some of the lines with their residuals.
        """,
        time=time,
        ages=span([lines["first_age"].min(), lines["last_age"].max()]),
        name=name,
        a0=first["intercept"],
        a1=last["intercept"],
        b0=first["slope"],
        b1=last["slope"],
        t0=first[time],
        t1=last[time],
        r2=span(lines["r_squared"], ".3f"),
        verdict=waves(wavy),
    )
    rows = rows[rows[time].isin(evenly(rows[time], 10))]
    paper.table(
        "lines",
        rows.assign(interval=spans(rows, "slope_lower", "slope_upper", ".4f")),
        {
            time: capital(time),
            "intercept": (md("$a$"), ".3f"),
            "slope": (md("$b$"), ".4f"),
            "interval": md("{level} interval of $b$", level=level),
            "r_squared": (md("$R^2$"), ".4f"),
            "doubling_time": ("Doubling time", ".1f"),
            "curtate_ex": (md("Curtate $e$"), ".2f"),
        },
        caption=f"Gompertz lines of {name}. The curtate expectation, in years, is that of the line itself from "
        f"age {first['curtate_age']:g} to 110; it ignores whatever the line misses, such as infant deaths.",
        full="gompertz_lines",
    )
    paper.figure("gompertz_parameters")
    paper.figure("gompertz_lines")
else:
    paper.say(
        "No {time} has three usable rates within ages {ages}, so no line was fitted.",
        time=time,
        ages=span(settings.gompertz_ages),
    )

# %%
if len(fixed := table("fixed_scores")):
    rows, name = leading(fixed)
    model = of_series(table("fixed_model"), rows.iloc[0])
    closest, furthest = rows.loc[rows["bic"].idxmin()], rows.loc[rows["bic"].idxmax()]
    paper.say(
        r"""
        # A mixture of subpopulations over time {.after-figures}

        The heterogeneous Gompertz model [@avraam2013] mixes subpopulations, each with a share
        $\rho$ and a death rate $m_0 \exp(\beta x)$. We hold fixed one with {groups}, {origin}, and
        score it on each {time}'s $n$ rates within ages {ages} by
        $\mathrm{BIC} = n \ln(\mathrm{RSS} / n) + k \ln n$, with RSS on $\ln m$ and $k$ parameters.
        For {name}, it is closest in {closest}, with a BIC of {low:.1f}, and furthest in {furthest},
        with {high:.1f} (@fig:fixed_model). In {furthest} the observed rates are typically
        {factor:.2f} times the model's.
        """,
        groups=count(len(model), "subpopulation"),
        origin="as given in the settings"
        if settings.fixed_model
        else f"fitted to {model['reference'].iloc[0]:.0f}",
        time=time,
        ages=span(settings.ages),
        name=name,
        closest=closest[time],
        low=closest["bic"],
        furthest=furthest[time],
        high=furthest["bic"],
        factor=np.exp(furthest["mean_residual"]),
    )
    paper.figure("fixed_model")
if len(groups := table("subpopulations")):
    rows, name = leading(groups)
    fits = of_series(table("yearly_fits"), rows.iloc[0])
    first, last = fits.iloc[0], fits.iloc[-1]
    jumps = fits.loc[fits["jumped"], time]
    if len(jumps):
        course = (
            f"lies anywhere from {span(fits['largest_share'], '.0%')}, and jumps by over ten points in {listing(jumps, 6)}. "
            "A jump is a move to another minimum of the loss, so no trend can be read from these shares."
        )
    else:
        course = f"is {percent(first['largest_share'], 1)} in {first[time]} and {percent(last['largest_share'], 1)} in {last[time]}."
    paper.say(
        """
        We then refit {groups} to every {time}, each from its neighbours' fits
        (@fig:subpopulations). For {name}, the largest subpopulation's share of lives {course} {identified}
        """,
        groups=count(first["groups"], "subpopulation"),
        time=time,
        name=name,
        course=course,
        identified=how_fits_ended(count(len(fits), "fit"), fits["status"].value_counts()),
    )
    paper.figure("subpopulations")

# %% [markdown]
# # Brass's relational model {.after-figures}
#
# Write a table's survivors, as a share $l$ of those at its first age, as logits. @brass1974 relates
# one table to another by a straight line:
#
# $$ Y(x) = \frac{1}{2} \ln \frac{1 - l(x)}{l(x)}, \qquad Y(x) = \alpha + \beta \, Y_{\mathrm{previous}}(x). $$ {#eq:brass}

# %%
if len(steps):
    rows, name = leading(steps)
    gaps = rows[time] - rows["previous"]
    paper.say(
        r"""
        We regress each table on the one before, within ages {ages}. For {name}, over {steps}, the mean
        $\alpha$ is {alpha} and the mean $\beta$ is {beta} (@fig:brass).
        """,
        ages=span(settings.brass_ages),
        name=name,
        steps=f"{count(len(rows), 'step')} of {span(gaps)} {plural(gaps.max(), 'year')}",
        alpha=paper.headline(
            "mean_alpha", rows["alpha"].mean(), f"Mean of Brass's alpha for {name}", ".5f"
        ),
        beta=paper.headline(
            "mean_beta", rows["beta"].mean(), f"Mean of Brass's beta for {name}", ".5f"
        ),
    )
    paper.figure("brass")
else:
    paper.say(
        "No two tables share three ages within {ages}, so it was not fitted.",
        ages=span(settings.brass_ages),
    )

# %%
if len(projection):
    paper.say(
        r"""
        # Projection

        Three methods start from the last table that is no outlier, and learn from up to {base} years. *Brass*
        applies @eq:brass again and again at its mean yearly drift. *Lee-Carter* [@leecarter1992]
        writes $\ln m(x, t) = a(x) + b(x) k(t)$ and carries $k$ forward at its own drift. *No change*
        repeats the last table. The first two treat their steps as a random walk, and their
        intervals allow for error in its drift and variance. Ages from 100 form one open group.
        @tbl:projection and @fig:projection give the results; for the projected life tables see {link}.
        """,
        base=settings.base_years,
        link=paper.link("projected_tables"),
    )
    if len(wider := projection["widened"].dropna()):
        paper.say(
            """
            A table that pools years is a mean of the yearly walk, and understates its steps. Where tables overlap, the
            paths’ distances from the central $\\ln m$ are therefore multiplied by {factors}, depending on the horizon.
            """,
            factors=span(wider, ".1f"),
        )
    zeros = projection[projection["zero_rates"] > 0].drop_duplicates(SERIES)
    if len(zeros):
        where = listing(
            (
                f"{count(row['zero_rates'], 'rate')} of {label(row[SERIES])}"
                for _, row in zeros.iterrows()
            ),
            4,
        )
        paper.warn(
            f"A death rate of zero has no logarithm, so the projections replace it by half the lowest rate above zero at that age. They do so for {where}. "
            "Such a value is arbitrary, and can move Lee-Carter’s interval; pooling ages avoids it."
        )
    rows = some_series(projection.groupby([*SERIES, "method"]).tail(1))
    paper.table(
        "projection",
        rows.assign(
            base=spans(rows, "base_first", "base_last"),
            interval=np.where(
                rows["check"].str.startswith("impossible"),
                "withheld",
                spans(rows, "ex_lower", "ex_upper", ".1f"),
            ),
        ),
        {
            "series": "Series",
            "base": "Learnt from",
            "method": ("Method", METHOD_TITLES.get),
            time: capital(time),
            "ex": (md("$e$"), ".1f"),
            "interval": f"{level} interval",
        },
        caption="Projected life expectancy at the first age, in years.",
        full="projection",
    )
    paper.figure("projection")
    failures = {
        "impossible": "Projections by {} leave what is humanly possible, and are withheld from there on.",
        "impossible_interval": "Intervals of {} reach beyond what is humanly possible, and are withheld from there on.",
        "wide": "Intervals of {} span over a quarter of life expectancy, and say little.",
    }
    said = [
        failures[check].format(listing(rows["method"].map(METHODS).unique()))
        for check, rows in projection[projection["check"] != "ok"].groupby("check")
    ]
    if said:
        paper.warn(
            f"{' '.join(said)} A random walk carries on every jump from one table to the next. "
            "If the jumps come from few deaths, pool years or ages; if from a war or an epidemic, name its years in shock_years."
        )

# %%
if len(scores):
    rows, name = leading(scores)
    wins = winners.value_counts()
    paper.say(
        """
        {heading} Back-test

        We hid the tables of the last {holdout} years, and forecast them from what came before
        (@tbl:backtest and @fig:backtest). {shared} {shocks} For {name}, the mean absolute error in life expectancy was
        {ranking}, and the smallest error in the death rates is that of *{by_rates}*. {others}
        A series' held-out years follow one path, so the share of them that an interval covers is
        nearer to a single trial than to many.
        """,
        heading=md("##" if len(projection) else "#"),
        holdout=settings.holdout,
        shared="Tables that share a year with the last one fitted are not scored."
        if overlapping
        else "",
        shocks="Outliers among them are drawn but not scored."
        if table("backtest")["shock"].any()
        else "",
        name=name,
        ranking=ranking_of(rows),
        by_rates=METHODS[rows.loc[rows["best_for_rates"], "method"].item()],
        others=f"Of the {count(len(winners), 'series', 'series')}, life expectancy was forecast best by {listing(f'{METHODS[method]} in {times:,}' for method, times in wins.items())}."
        if len(winners) > 1
        else "",
    )
    paper.table(
        "backtest",
        some_series(scores),
        {
            "series": "Series",
            "method": ("Method", METHOD_TITLES.get),
            "held_out": "Tables",
            "ex_bias": (md("Bias in $e$"), "+.2f"),
            "ex_mean_absolute_error": (md("Error in $e$"), ".2f"),
            "log_mx_rmse": (md(r"Error in $\ln m$"), ".3f"),
            "coverage": ("Covered", ".0%"),
        },
        caption="Held-out tables: the mean and the mean absolute error of life expectancy, in years, the root mean "
        "square error of the log rates, and how often the interval held the truth.",
        full="backtest_scores",
    )
    paper.figure("backtest")
elif len(projection):
    paper.warn(
        f"The projection is untested: no series has both four tables before its last {settings.holdout} years, and an ordinary year among those{' that overlaps no earlier table' if overlapping else ''}."
    )

# %% [markdown]
# # Discussion {.after-figures}
#
# A change between two tables may come from how they were made, as well as from mortality: from who
# was counted, from smoothing, or from any margin that was added for safety.

# %%
if len(projection):
    paper.say(
        """
        Each projection assumes that the past drift goes on. Its intervals know nothing of wars,
        epidemics or cures unlike those in the years that it learnt from, and in a small population
        they mistake sampling noise for lasting change. Brass's two parameters cannot let one age
        improve much faster than its neighbours. A back-test from one starting point is weak
        evidence, since its errors in successive years move together.
        """
    )
else:
    paper.say(
        "We make no projection, which needs four complete tables of one series within the last {base} years.",
        base=settings.base_years,
    )
if overlapping:
    paper.say(
        """
        Since the tables overlap, one bad year shows in several of them and may escape being found an outlier. Neighbouring
        points in the figures are not separate evidence, and nor are the Gompertz slopes of tables that share years.
        """
    )

# %%
say_source_claims(paper)

# %% [markdown]
# ## Conclusion

# %%
conclusion = []
known = changes[changes["possible"].astype(bool)]
copies = {index: said for index, row in known.iterrows() if (said := copied_ends(row))}
known = known.drop(list(copies))
unclear = known.loc[[by_chance(row) for _, row in known.iterrows()]]
moved = known.drop(unclear.index)
for verb, rows in (("rose", moved[moved["change"] > 0]), ("fell", moved[moved["change"] < 0])):
    if len(rows):
        who = listing(map(label, rows.to_dict("records")), 4)
        ends = rows[["first", "last"]].drop_duplicates().to_numpy()
        when = (
            f"from {span(ends[0])}"
            if len(ends) == 1
            else "from the first table of each to its last"
        )
        conclusion.append(
            f"Life expectancy {verb} for {who}, by {span(rows['change'].abs(), '.1f')} years {when}."
        )
if len(unclear):
    who = listing(map(label, unclear.to_dict("records")), 4)
    conclusion.append(f"For {who}, the first and last tables differ by no more than chance.")
if len(untested := known[known["within_chance"].isna()]):
    who = listing(map(label, untested.to_dict("records")), 4)
    whose = "" if len(untested) == len(known) else f" for {who}"
    conclusion.append(
        f"Without counts of deaths{whose} we cannot say how much of a change is chance."
    )
if copies:
    conclusion += [sentence for said in copies.values() for sentence in said][:3]
    conclusion.append("We draw no conclusion from a change that starts or ends with such a table.")
if len(rows := of_series(projection, subject)):
    conclusion.append(projection_of(rows))
if winners.nunique() > 1:
    conclusion.append("No method forecast best in every series, so the back-test recommends none.")
elif len(winners):
    conclusion.append(
        f"In the back-test the best forecast was that of {METHODS[winners.iloc[0]]}, which one trial does not establish as a rule."
    )
paper.say("{conclusion}", conclusion=" ".join(conclusion or findings))
