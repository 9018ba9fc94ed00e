# %%
import pandas as pd

from mortflow.laws.names import latex_symbol, title
from mortflow.reports.markup import Markup, maths, md
from mortflow.reports.paper import open_paper
from mortflow.studies.bootstrap.figures.example import MEASURES, Example, short_labels
from mortflow.studies.bootstrap.settings import NEGLIGIBLE_BIAS, PRECISE_CV, Settings
from mortflow.tables.schedules import keys_of, label
from mortflow.wording import capital, count, listing, number, percent, span

paper = open_paper(Settings)
settings, results = paper.settings, paper.results
example = Example.of(results)
given, law, level = example.given, title(settings.law), percent(settings.level)
subject = example.label if example.label != "all lives" else "the given table"

every_fit, estimates = results.table("fits"), results.table("estimates")
fits = every_fit[every_fit["status"] != "failed"]
many = len(fits) > 1
parameters = estimates[~estimates["quantity"].isin(MEASURES)]
own, own_fit = (
    example.table("estimates").set_index("quantity", drop=False),
    example.table("fits").iloc[0],
)
expectancy = example.title("life_expectancy")
rates = example.table("rates")
ages = f"{rates['age'].min():g} to {(rates['age'] + rates['width']).max() - 1:g}"


def heading(quantity: str) -> object:
    return example.title(quantity) if quantity in MEASURES else maths(latex_symbol(quantity))


def which(flagged: pd.DataFrame) -> str:
    """The flagged parameters, with the number of schedules in which each is."""
    times = flagged.groupby("quantity", sort=False).size()
    return listing(
        example.title(name) + (f" (in {count(n, 'table')})" if many else "")
        for name, n in times.items()
    )


# %% The findings, which the abstract and the run's index share.
measured = parameters.dropna(subset="cv")
biased = measured[measured["relative_bias"].abs() > NEGLIGIBLE_BIAS]
loose = measured[measured["cv"] > PRECISE_CV]
paper.headline("tables", len(fits), "Tables bootstrapped")
paper.headline("imprecise", len(loose), "Estimates with a coefficient of variation above 0.10")
findings = []
if measured["relative_bias"].notna().any():
    worst = paper.headline(
        "largest_bias", measured["relative_bias"].abs().max(), "The largest relative bias", ".1%"
    )
    findings += [
        f"The bias exceeds {percent(NEGLIGIBLE_BIAS)} for {which(biased)}."
        if len(biased)
        else f"No parameter is biased by more than {worst}.",
        f"The coefficient of variation exceeds {PRECISE_CV:.2f} for {which(loose)}."
        if len(loose)
        else f"No parameter has a coefficient of variation above {number(measured['cv'].max(), '.2g')}.",
    ]
else:
    findings.append("The drawn tables do not determine the law’s parameters.")
life = own.loc["life_expectancy"]
if life[["estimate", "lower", "upper"]].notna().all():
    years = paper.headline(
        "life_expectancy", life["estimate"], f"{expectancy} for {subject}", ".2f"
    )
    findings.append(
        f"{expectancy} for {subject} is {years} years under the law ({level} interval {life['lower']:.2f} to {life['upper']:.2f})."
    )
size = {
    "cohort": f"of {span(fits['radix'], ',.0f')} lives",
    "alive": "with the observed numbers at risk",
    "exposure": "with the observed exposures",
}[own_fit["scheme"]]

paper.title(
    f"A bootstrap of the {law} law for {count(len(fits), 'life table') if many else subject}".replace(
        "-model law", "-model"
    )
)
paper.abstract(
    "We {start} {what} at ages {ages}, draw {draws} {size} from {each}, and refit. {findings}",
    start=f"take given {law} parameters for" if given else f"fit {law} to",
    what=count(len(fits), "life table") if many else subject,
    ages=ages,
    draws=count(settings.histories, "table"),
    size=size,
    each="each" if many else "it",
    findings=" ".join(map(paper.finding, findings)),
)

# %% [markdown]
# # Introduction
#
# The parameters of a mortality law are compared between places and years, and read as statements
# about childhood or ageing. That is safe only as far as the data fix them. The parametric
# bootstrap [@efron1993] measures how far: it treats the fitted law as true, draws new tables from
# it, and watches how the estimates scatter. We follow the design of @octavo2016.
#
# # Data

# %%
paper.data()
if len(failed := every_fit[every_fit["status"] == "failed"]):
    paper.warn(
        f"The law could not be fitted to {listing(map(label, failed.to_dict('records')), 6)}, which the results leave out."
    )

# %% [markdown]
# # Methods

# %%
objectives = {
    "relative_squares": md(
        r"minimise $\sum (1 - \hat{q}_x / q_x)^2$, which an age group without deaths cannot enter"
    ),
    "squares": md(r"minimise $\sum (\hat{q}_x - q_x)^2$"),
    "log_squares": md(
        r"minimise $\sum (\ln \hat{m}_x - \ln m_x)^2$, which an age group without deaths cannot enter"
    ),
    "binomial": md("maximise the binomial likelihood of the deaths"),
    "poisson": md("maximise the Poisson likelihood of the deaths"),
}
schemes = {
    "cohort": "a cohort is followed through the age groups, with binomial deaths among the survivors of each",
    "alive": "deaths are binomial among the observed number at risk in each age group",
    "exposure": "deaths are Poisson on the observed exposure of each age group",
}
paper.say(
    r"""
    The law{source} is

    {formula}

    where $z$ is age{origin}. It is accumulated over each age group, whatever its width, to give
    the group's probability of dying $\hat{q}_x$ and death rate $\hat{m}_x$. The parameters {objective}.
    An open age group is left out.

    In each of the {draws:,} drawn tables, {scheme}. The law is then refitted in the same way. For an
    estimate $\hat{\theta}$ whose refits $\theta^*$ have mean $\bar{\theta}^*$,

    $$ \text{relative bias} = \frac{\bar{\theta}^* - \hat{\theta}}{\hat{\theta}}, \qquad \text{CV} = \frac{\operatorname{sd}(\theta^*)}{|\bar{\theta}^*|}. $$

    Like @octavo2016, we call a bias within {bias} negligible, and a coefficient of variation (CV) above
    {cv:.2f} imprecise. Intervals run between percentiles of the refits. Life expectancy is the
    area under the law's survival curve up to age 130.
    """,
    source=md(" of @siler1979") if settings.law == "siler" else "",
    formula=Markup(f"$$ {results.formulas[settings.law]} $$"),
    origin=f" minus {number(settings.age_origin)}" if settings.age_origin else "",
    objective=objectives[own_fit["objective"]],
    draws=settings.histories,
    scheme="; or ".join(schemes[each] for each in fits["scheme"].unique()),
    bias=percent(NEGLIGIBLE_BIAS),
    cv=PRECISE_CV,
)

# %% [markdown]
# # Results

# %%
if not given:
    loss = (
        "minus the log-likelihood"
        if own_fit["objective"] in ("binomial", "poisson")
        else "the sum of squares"
    )
    miss = (rates["observed"] / rates["estimate"] - 1).abs().dropna()
    paper.say(
        """
        ## The fit

        For {subject} the fit uses {used}{left}, and {loss} is {value} (@fig:fit). The observed
        probability of dying is within {typical} of the fitted one in half of the groups, and furthest
        from it, by {worst}, at age {age:g}.
        """,
        subject=subject,
        used=count(own_fit["groups_used"], "age group"),
        left=f" and leaves out {own_fit['groups_left_out']}" if own_fit["groups_left_out"] else "",
        loss=loss,
        value=number(own_fit["loss"], ".6g"),
        typical=percent(miss.median(), 1),
        worst=percent(miss.max()),
        age=rates.loc[miss.idxmax(), "age"],
    )
    paper.figure("fit")
for caution, rows in list(fits.groupby("cautions"))[:4]:
    paper.warn(f"{capital(listing(map(label, rows.to_dict('records')), 3))}: {caution}")

# %% [markdown]
# ## Bias and precision

# %%
ends = fits[["draws_at_bound", "draws_unidentified", "draws_failed", "draws_short"]].sum()
outcomes = [
    f"{ends[column]:,} {words}"
    for column, words in {
        "draws_at_bound": "ended with a parameter at zero",
        "draws_unidentified": "did not determine the parameters",
        "draws_failed": "failed",
        "draws_short": "lost an age group for want of deaths or survivors",
    }.items()
    if ends[column]
]
refits = f"{len(fits) * settings.histories:,} refits" + (
    f" for the {len(fits):,} tables" if many else ""
)
paper.say(
    "@tbl:example and @fig:draws describe the refits for {subject}. {outcomes}{note} Every refit is in {link}.",
    subject=subject,
    outcomes=f"Of all {refits}, {listing(outcomes)}." if outcomes else f"All {refits} converged.",
    note=" Undetermined parameters count in the intervals, but not in the bias or standard error."
    if ends["draws_unidentified"]
    else "",
    link=paper.link("draws"),
)
paper.table(
    "example",
    own,
    {
        "quantity": ("", heading),
        "estimate": ("Given" if given else "Estimate", ".4g"),
        "relative_bias": ("Bias", "+.1%"),
        "std_error": ("Standard error", ".2g"),
        "cv": ("CV", ".3f"),
        "lower": ("Lower", ".4g"),
        "upper": ("Upper", ".4g"),
    },
    caption=f"Relative bias, precision and {level} intervals for {subject}.",
    full="estimates",
)
paper.figure("draws")

if many and len(measured):
    typical = measured.groupby("quantity", sort=False)["cv"].median().sort_values()
    extreme = measured.loc[measured["cv"].idxmax()]
    paper.say(
        """
        Over all tables (@fig:precision, @tbl:all), the median CV is lowest for {best}, at {low}, and
        highest for {loosest}, at {high}. The least precise estimate of all is {one} for {who}, with a CV of {cv}.
        """,
        best=heading(typical.index[0]),
        low=number(typical.iloc[0], ".2g"),
        loosest=heading(typical.index[-1]),
        high=number(typical.iloc[-1], ".2g"),
        one=heading(extreme["quantity"]),
        who=label(extreme),
        cv=number(extreme["cv"], ".2g"),
    )
    paper.figure("precision")
    names = list(parameters["quantity"].unique())[:8]
    wide = parameters.pivot(index=keys_of(parameters), columns="quantity", values="cv")[names]
    wide = wide.add_prefix("cv_").reset_index()
    paper.table(
        "all",
        wide.assign(name=short_labels(wide)),
        {"name": "Table"} | {f"cv_{name}": (heading(name), ".3f") for name in names},
        caption="Coefficients of variation.",
        full="estimates",
        most=24,
    )

# %% [markdown]
# ## Hazard and survival

# %%
paper.say("@fig:curves carries the uncertainty of the parameters over to the curves.")
if "surviving_immaturity" in own.index:
    mature = own.loc["surviving_immaturity"]
    paper.say(
        r"""
        The risk of immaturity fades exponentially, so its sum over life is finite. Acting alone, it would spare
        a share $\exp(-a_1 / b_1)$ of the newborn: {share} of {subject} ({level} interval {low} to {high}).
        """,
        share=paper.headline(
            "surviving_immaturity",
            mature["estimate"],
            f"The share surviving immaturity for {subject}",
            ".2%",
        ),
        subject=subject,
        level=level,
        low=number(mature["lower"], ".2%"),
        high=number(mature["upper"], ".2%"),
    )
paper.figure("curves")
if many:
    ranges = []
    for name, spec in zip(MEASURES, (".1f", ".1%"), strict=True):
        rows = (
            estimates[estimates["quantity"] == name]
            .dropna(subset="estimate")
            .sort_values("estimate")
        )
        if len(rows) > 1:
            low, high = rows.iloc[0], rows.iloc[-1]
            what = expectancy if name == "life_expectancy" else "The share surviving immaturity"
            ranges.append(
                f"{what} runs from {number(low['estimate'], spec)} for {label(low)} to {number(high['estimate'], spec)} for {label(high)}, "
                f"whose intervals {'do not ' if low['upper'] < high['lower'] else ''}overlap."
            )
    paper.say("@fig:measures compares the tables. {ranges}", ranges=" ".join(ranges))
    paper.figure("measures")

# %% [markdown]
# # Limits
#
# The bootstrap takes the law to be true, so it measures chance alone. Where the law misses a
# feature of the data, or the data are themselves in error, the intervals are too narrow.
# Percentile intervals are not corrected for bias, and hold at each age separately.

# %%
if settings.radix or (fits["radix"].notna().any() and results.dataset().kind != "counts"):
    paper.say(
        """
        The drawn tables hold {radix} lives by choice, not because the population does. Standard errors shrink
        with the square root of that number, so they show which parameters are the weak ones rather than
        how well a real population is known.
        """,
        radix=span(fits["radix"], ",.0f"),
    )
if (rates["age"] + rates["width"]).max() < 100:
    paper.say(
        "Life expectancy relies on the law beyond age {age:g}, where the fitted ages end.",
        age=(rates["age"] + rates["width"]).max(),
    )
