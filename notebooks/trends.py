# %%
import numpy as np
import pandas as pd

from mortflow.figures.shown_schedules import evenly, featured_series, of_series
from mortflow.lifetables.building import describe_left_out
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.studies.trends.series import METHOD_TITLES
from mortflow.studies.trends.settings import Settings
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


def leading(rows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows of the longest series in a table, and its name."""
    key = featured_series(rows, 1)[0]
    return of_series(rows, key), label(key)


def some_series(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the longest few series, named."""
    rows = pd.concat([of_series(rows, key) for key in featured_series(rows, 6)])
    return rows.assign(series=rows[SERIES].apply(label, axis=1))


def spans(rows: pd.DataFrame, low: str, high: str, form: str = "") -> list[str]:
    return [span(pair, form) for pair in zip(rows[low], rows[high], strict=True)]


paper.title(f"Mortality over time: {paper.results.dataset().about.title}")
own, name = leading(starts)
age = own["age"].max()
at = "at birth" if age == 0 else f"at age {age:g}"
history = of_series(tables[tables["age"] == age], own.iloc[0]).dropna(subset="ex")
findings = []
if len(history) > 1:
    first, last = history.iloc[0], history.iloc[-1]
    paper.headline(
        "change", last["ex"] - first["ex"], f"Change in life expectancy {at} of {name}", ".2f"
    )
    when = "for those born in" if time == "cohort" else "in"
    findings.append(
        f"For {name}, life expectancy {at} went from {first['ex']:.2f} years {when} "
        f"{first[time]} to {last['ex']:.2f} {when} {last[time]}."
    )
if len(lines):
    rows, name = leading(lines)
    first, last = rows.iloc[0], rows.iloc[-1]
    if len(rows) > 1 and (rows["slope"] > 0).all():
        findings.append(
            f"By a Gompertz line, the risk of dying of {name} doubled every "
            f"{first['doubling_time']:.1f} years of age in {first[time]}, and every "
            f"{last['doubling_time']:.1f} in {last[time]}."
        )
if len(projection):
    rows, name = leading(projection)
    end = rows[rows["method"] == "brass"].iloc[-1]
    years = paper.headline(
        "projected", end["ex"], f"Life expectancy of {label(end)} by Brass's model", ".1f"
    )
    findings.append(
        f"Brass's model projects a life expectancy of {years} years for {label(end)} "
        f"({level} interval {span([end['ex_lower'], end['ex_upper']], '.1f')})."
    )
if len(scores):
    errors = scores.groupby("method")["ex_mean_absolute_error"].mean().sort_values()
    names = METHOD_TITLES | {"no_change": "no change"}
    ranking = listing(f"{error:.2f} for {names[method]}" for method, error in errors.items())
    findings.append(
        f"On held-out {time}s, the mean error in life expectancy, in years, was {ranking}."
    )
findings = findings or [
    f"The tables of {name} do not reach old age, so only their rates are compared."
]
paper.abstract(
    "We follow {series} of death rates through {tables}, from {years}. {findings}",
    series=count(starts.groupby(SERIES).ngroups, "series", "series"),
    tables=count(len(starts), "life table"),
    years=span(starts[time]),
    findings=" ".join(paper.finding(sentence) for sentence in findings),
)

# %% [markdown]
# # Data

# %%
paper.data()
if len(left_out := table("left_out")):
    paper.warn(capital(describe_left_out(left_out)))
if unclosed := starts["ex"].isna().sum():
    paper.warn(
        f"In {count(unclosed, 'table')} the data stop too young to give a life expectancy. The projections use no such table."
    )

# %% [markdown]
# # What has changed

# %%
paper.say(
    """
    A series is one population and sex. @fig:expectancy shows life expectancy, and @fig:curves and
    @fig:surface the tables behind it. Figures with a column for each series show at most the two
    longest; {link} and the other files hold them all. The analysis follows @christopher2022, and
    adds the projection and the yearly refits proposed there as future work.
    """,
    link=paper.link("life_tables"),
)
for figure in ("expectancy", "curves", "surface"):
    paper.figure(figure)

# %% [markdown]
# # Gompertz lines

# %%
if len(lines):
    rows, name = leading(lines)
    first, last = rows.iloc[0], rows.iloc[-1]
    wavy = (lines["durbin_watson"] < 1).mean()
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
        verdict=f"In {'all' if wavy == 1 else percent(wavy)} of them the residuals run in long waves (Durbin-Watson below 1): "
        "there the line misses real shape, and its intervals are too narrow."
        if wavy
        else "In none do the residuals run in long waves (Durbin-Watson below 1).",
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
        ages=str(settings.gompertz_ages),
    )

# %%
if len(fixed := table("fixed_scores")):
    rows, name = leading(fixed)
    model = of_series(table("fixed_model"), rows.iloc[0])
    closest, furthest = rows.loc[rows["bic"].idxmin()], rows.loc[rows["bic"].idxmax()]
    paper.say(
        r"""
        # A mixture of subpopulations over time

        The heterogeneous Gompertz model [@avraam2013] mixes subpopulations, each with a share
        $\rho$ and a death rate $m_0 \exp(\beta x)$. We hold fixed one with {groups}, {origin}, and
        score it on each {time}'s $n$ rates within ages {ages} by
        $\mathrm{BIC} = n \ln(\mathrm{RSS} / n) + k \ln n$, with RSS on $\ln m$ and $k$ parameters.
        For {name} it is closest in {closest}, with a BIC of {low:.1f}, and furthest in {furthest},
        with {high:.1f} (@fig:fixed_model). In {furthest} the observed rates are typically
        {factor:.2f} times the model's.
        """,
        groups=count(len(model), "subpopulation"),
        origin="as given in the settings"
        if settings.fixed_model
        else f"fitted to {model['reference'].iloc[0]:.0f}",
        time=time,
        ages=str(settings.ages),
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
    main = rows.loc[rows.groupby(time)["rho"].idxmax()]
    first, last = main.iloc[0], main.iloc[-1]
    loose = table("yearly_fits")["status"] != "ok"
    paper.say(
        r"""
        We then refit {groups} to every {time}, each from its neighbours' fits
        (@fig:subpopulations). For {name}, the largest subpopulation holds {rho0} of lives in {t0}
        and {rho1} in {t1}. Its $m_0$ goes from {m0:.3g} to {m1:.3g}, and its $\beta$ from {b0:.4f}
        to {b1:.4f}. {identified}
        """,
        groups=count(first["groups"], "subpopulation"),
        time=time,
        name=name,
        rho0=percent(first["rho"], 1),
        rho1=percent(last["rho"], 1),
        t0=first[time],
        t1=last[time],
        m0=first["m0"],
        m1=last["m0"],
        b0=first["beta"],
        b1=last["beta"],
        identified=f"In {loose.sum()} of the {number(len(loose))} fits the data do not determine every parameter."
        if loose.any()
        else "",
    )
    paper.figure("subpopulations")

# %% [markdown]
# # Brass's relational model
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
        ages=str(settings.brass_ages),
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
        ages=str(settings.brass_ages),
    )

# %% [markdown]
# # Projection

# %%
if len(projection):
    paper.say(
        r"""
        Three methods start from the last observed table and learn from up to {base} years. *Brass*
        applies @eq:brass again and again at its mean yearly drift. *Lee-Carter* [@leecarter1992]
        writes $\ln m(x, t) = a(x) + b(x) k(t)$ and carries $k$ forward at its own drift. *No change*
        repeats the last table. The first two treat their steps as a random walk, and their
        intervals allow for error in its drift and variance. Ages from 100 form one open group.
        @tbl:projection and @fig:projection give the results; for the projected life tables see {link}.
        """,
        base=settings.base_years,
        link=paper.link("projected_tables"),
    )
    rows = some_series(projection.groupby([*SERIES, "method"]).tail(1))
    paper.table(
        "projection",
        rows.assign(
            base=spans(rows, "base_first", "base_last"),
            interval=spans(rows, "ex_lower", "ex_upper", ".1f"),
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
    wide = projection[projection["ex_upper"] - projection["ex_lower"] > projection["ex"] / 4]
    if len(wide):
        paper.warn(
            f"Intervals of {listing(wide['method'].map(METHOD_TITLES).unique())} span over a quarter of life expectancy, and say little. "
            "The rates jump from one table to the next, as they do with few deaths, and a random walk carries each jump on. "
            "Pooling years or ages may help."
        )
else:
    paper.say(
        "A projection needs four complete tables within the last {base} years, and no series has them.",
        base=settings.base_years,
    )

# %%
if len(scores):
    brass = table("backtest").query("method == 'brass'")
    paper.say(
        """
        ## Back-test

        We hid the tables of the last {holdout} years, and forecast them from what came before
        (@tbl:backtest and @fig:backtest). Averaged over the series, the smallest error in life
        expectancy is that of *{by_expectancy}*, and the smallest in the death rates that of
        *{by_rates}*. Brass's {level} intervals held the true value in {covered} of {cases}.
        """,
        holdout=settings.holdout,
        by_expectancy=METHOD_TITLES[errors.idxmin()],
        by_rates=METHOD_TITLES[scores.groupby("method")["log_mx_rmse"].mean().idxmin()],
        level=level,
        covered=int(brass["covered"].sum()),
        cases=f"{number(len(brass))} {plural(len(brass), 'case')}",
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
        f"The projection is untested: without the last {settings.holdout} years, no series has four tables left to learn from."
    )

# %% [markdown]
# # Limits
#
# A change between two tables may come from how they were made, as well as from mortality. That
# holds most for tables of insured lives, which differ in who was insured and in their margins.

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
