# %%
import pandas as pd

from mortflow.fitting.status import STATUSES
from mortflow.laws.names import latex_symbol, parameter_in_words, title
from mortflow.reports.markup import Markup, maths, md
from mortflow.reports.paper import open_paper
from mortflow.reports.source_claims import say_source_claims
from mortflow.studies.bootstrap.figures.shown import MEASURES, Example, short_labels
from mortflow.studies.bootstrap.settings import NEGLIGIBLE_BIAS, PRECISE_CV, Settings
from mortflow.studies.terms import how_fits_ended
from mortflow.tables.schedules import keys_of, label
from mortflow.wording import capital, count, listing, number, out_of, p_value, percent, span

paper = open_paper(Settings)
settings, results = paper.settings, paper.results
example = Example(results)
given, law, level = example.given, title(settings.law), percent(settings.level)
subject = example.name

every_fit, estimates = results.table("fits"), results.table("estimates")
fits = every_fit[every_fit["status"] != "failed"]
many = len(fits) > 1
parameters = estimates[~estimates["quantity"].isin(MEASURES)]
overview = results.table("overview").set_index("quantity")
by_parameter = overview[~overview.index.isin(MEASURES) & (overview["schedules"] > 0)]
own = example.table("estimates").set_index("quantity", drop=False)
own_fit = example.table("fits").iloc[0]
expectancy = example.title("life_expectancy")
rates = example.table("rates")
ages = f"{rates['age'].min():g} to {(rates['age'] + rates['width']).max() - 1:g}"


def heading(quantity: str) -> object:
    return example.title(quantity) if quantity in MEASURES else maths(latex_symbol(quantity))


def which(flag: str) -> str:
    """The parameters that are `biased` or `imprecise`, and in how many schedules."""
    times = by_parameter.loc[by_parameter[flag] > 0, flag]
    return ", and for ".join(
        listing(parameter_in_words(settings.law, name) for name in names.index)
        + (f" in {out_of(n, len(fits), 'table')}" if many else "")
        for n, names in reversed(list(times.groupby(times)))
    )


# %% The findings, which the abstract and the run's index share.
size = {
    "cohort": f"of {span(fits['radix'], ',.0f')} lives",
    "alive": "with the observed numbers at risk",
    "exposure": "with the observed exposures",
}[own_fit["scheme"]]
measured = parameters[parameters["determined"]].dropna(subset="cv")
biased, loose = measured[measured["biased"]], measured[measured["imprecise"]]
unsettled = parameters[~parameters["determined"]].drop_duplicates(keys_of(parameters))
misfits = fits[~fits["law_fits"]]
paper.headline("tables", len(fits), "Tables bootstrapped")
paper.headline("imprecise", len(loose), "Estimates with a coefficient of variation above 0.10")


def some_tables(rows: pd.DataFrame) -> str:
    if not many:
        return subject
    if len(rows) == 1:
        return f"the table of {label(rows.iloc[0])}"
    return out_of(len(rows), len(fits), "table")


findings = []
if measured["relative_bias"].notna().any():
    worst = paper.headline(
        "largest_bias", measured["relative_bias"].abs().max(), "The largest relative bias", ".1%"
    )
    findings += [
        f"In tables {size}, the bias of the {law} fit exceeds {percent(NEGLIGIBLE_BIAS)} for {which('biased')}."
        if len(biased)
        else f"In tables {size}, no {law} parameter is biased by more than {worst}.",
        f"The coefficient of variation of the {law} fit exceeds {PRECISE_CV:.2f} for {which('imprecise')}."
        if len(loose)
        else f"No {law} parameter has a coefficient of variation above {number(measured['cv'].max(), '.2g')}.",
    ]
if len(unsettled):
    findings.append(
        f"For {some_tables(unsettled)}, ages {ages} do not determine the {law} parameters, so their bias and precision mean nothing."
    )
if len(misfits):
    findings.append(
        f"The {law} curve misses {some_tables(misfits)} systematically, so its parameters describe the curve and not the people."
    )
if len(unconfirmed := fits[fits["status"] == "unconfirmed"]):
    findings.append(
        f"For {some_tables(unconfirmed)}, the search could not confirm the {law} fit as the best, so a better one may have other parameters."
    )

life = own.loc["life_expectancy"]
if life["possible"]:
    years = paper.headline(
        "life_expectancy", life["estimate"], f"{expectancy} for {subject}", ".1f"
    )
    limits = span(life[["widened_lower", "widened_upper"]], ".1f")
    if own_fit["size_chosen"]:
        sentence = f"{expectancy} for {subject} is {years} years under the law. A cohort of {own_fit['radix']:,.0f} lives, a size that we chose, would give {limits} in {level} of draws; that is not the uncertainty of the table itself."
    elif own_fit["overdispersed"]:
        sentence = f"{expectancy} for {subject} is {years} years under the law ({level} interval {limits}, widened for a dispersion of {own_fit['dispersion']:.1f})."
    else:
        sentence = f"{expectancy} for {subject} is {years} years under the law ({level} interval {limits})."
    if own_fit["much_extrapolated"]:
        sentence += f" Of the {years} years, {own_fit['years_extrapolated']:.1f} lie beyond the fitted ages and rest on the law alone."
else:
    sentence = f"{expectancy} for {subject} is withheld: under the law, it or its interval is not humanly possible. Look at the fitted ages, {ages}, and at how few deaths they hold."
if results.dataset().about.projected:
    sentence += " The data include projections, which were not observed."
findings.append(sentence)

if results.dataset().about.projected or given or example.counted:
    origin = ""
else:
    origin = "The data are finished rates, which may be smoothed or projected, and not counts. "

paper.title(
    f"A bootstrap of the {law} law for {count(len(fits), 'life table') if many else subject}".replace(
        "-model law", "-model"
    )
)
paper.abstract(
    "We {start} {what} at ages {ages}, draw {draws} {size} from {each}, and refit. {rates}{findings}",
    start=f"take given {law} parameters for" if given else f"fit {law} to",
    what=count(len(fits), "life table") if many else subject,
    ages=ages,
    draws=count(settings.histories, "table"),
    size=size,
    each="each" if many else "it",
    rates=origin,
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

    $$ \text{relative bias} = \frac{\bar{\theta}^* - \hat{\theta}}{\hat{\theta}}, \qquad \text{CV} = \frac{\operatorname{sd}(\theta^*)}{\left|\bar{\theta}^*\right|}. $$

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
if not given:
    paper.say(
        """
        The law is said to miss a table when its residuals run in too few stretches of one sign, or when
        Pearson's statistic shows more scatter than the counts allow, each at the 1% level.
        {dispersion}
        """,
        dispersion=md(
            "In the second case intervals are widened by the square root of the *dispersion*, that statistic per degree of freedom."
            if example.counted
            else "The data have no counts, so we take those that their rates give in a cohort of the drawn size. The *dispersion* is that statistic per degree of freedom."
        ),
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
    checks = []
    if pd.notna(own_fit["dispersion"]):
        checks.append(f"The dispersion is {own_fit['dispersion']:.2f}, where chance alone gives 1.")
    if pd.notna(own_fit["drawn_dispersion"]):
        checks.append(
            f"In a cohort of {own_fit['radix']:,.0f} these misses would be a dispersion of {own_fit['drawn_dispersion']:.2f}, where chance alone gives 1."
        )
    if pd.notna(own_fit["runs_p_value"]):
        checks.append(
            f"The test of runs in the residuals gives a p-value of {p_value(own_fit['runs_p_value'])}."
        )
    paper.say(
        """
        ## The fit

        For {subject} the fit uses {used}{left}, and {loss} is {value} (@fig:fit). The table's
        probability of dying is within {typical} of the fitted one in half of the groups with deaths. {checks}
        """,
        subject=subject,
        used=count(own_fit["groups_used"], "age group"),
        left=f" and leaves out {own_fit['groups_left_out']}" if own_fit["groups_left_out"] else "",
        loss=loss,
        value=number(own_fit["loss"], ",.1f" if own_fit["loss"] > 100 else ".3g"),
        typical=percent(own_fit["median_miss"], 1),
        checks=" ".join(checks),
    )
    paper.figure("fit")
    if many and len(misfits):
        missed = misfits.loc[misfits["median_miss"].idxmax()]
        scatter = missed[["dispersion", "drawn_dispersion"]].dropna()
        paper.say(
            "Where the law fails its checks, it is furthest from {who}: the median miss is {typical}{scatter} ({link}).",
            who=label(missed),
            typical=percent(missed["median_miss"], 1),
            scatter=f" and the dispersion {scatter.iloc[0]:.1f}" if len(scatter) else "",
            link=paper.link("fits"),
        )
for caution, rows in list(fits.groupby("cautions"))[:4]:
    paper.warn(f"{capital(listing(map(label, rows.to_dict('records')), 3))}: {caution}")

# %% [markdown]
# ## Bias and precision

# %%
ends = fits[[f"draws_{end}" for end in (*STATUSES, "short")]].sum()
ends.index = ends.index.str.removeprefix("draws_")
notes = [
    how_fits_ended(f"{len(fits) * settings.histories:,} refits" + (" in all" if many else ""), ends)
]
if ends["unidentified"]:
    notes.append(
        "Undetermined parameters count in the intervals, but not in the bias or standard error."
    )
if ends["short"]:
    notes.append(
        f"{capital(count(ends['short'], 'drawn table'))} lost an age group for want of deaths or survivors."
    )
paper.say(
    "@tbl:example and @fig:draws describe the refits for {subject}. {notes} The refits are in {link}.",
    subject=subject,
    notes=" ".join(notes),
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
        "widened_lower": ("Lower", ".4g"),
        "widened_upper": ("Upper", ".4g"),
    },
    caption=f"Relative bias, precision and {level} intervals for {subject}.",
    full="estimates",
)
paper.figure("draws")

if many and len(measured):
    typical = by_parameter["median_cv"].sort_values()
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
if "surviving_immaturity" in own.index and own["determined"].all():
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
        low=number(mature["widened_lower"], ".2%"),
        high=number(mature["widened_upper"], ".2%"),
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
                f"{what} runs from {number(low['estimate'], spec)} for {label(low)} to {number(high['estimate'], spec)} for {label(high)}."
            )
            if not fits["size_chosen"].any():
                apart = overview["extremes_apart"][name]
                ranges.append("Their intervals are apart." if apart else "Their intervals overlap.")
    paper.say("@fig:measures compares the tables. {ranges}", ranges=" ".join(ranges))
    paper.figure("measures")

# %% [markdown]
# # Discussion
#
# The bootstrap takes the law to be true, so it measures chance alone. Where the law misses a
# feature of the data, or the data are themselves in error, the intervals are too narrow.
# Percentile intervals are not corrected for bias, and hold at each age separately.

# %%
if fits["size_chosen"].any():
    paper.say(
        """
        The drawn tables hold {radix} lives by choice, not because the population does. Standard errors shrink
        with the square root of that number, so they show which parameters are the weak ones rather than
        how well a real population is known.
        """,
        radix=span(fits["radix"], ",.0f"),
    )
if given:
    paper.say(
        "The tables were computed from the law, so nothing here tests whether it suits the populations that they stand for."
    )
elif not example.counted:
    paper.say(
        "A finished table has been through its maker’s smoothing, and one for a recent period may be a projection. A close fit may then reflect that method, and not the deaths."
    )

# %%
say_source_claims(paper)

# %% [markdown]
# ## Conclusion

# %%
sound = by_parameter.query("biased == 0 and imprecise == 0").index
conclusion = [
    f"We refitted the {law} law to simulated life tables {size}.".replace("-model law", "-model")
]
if len(sound):
    words = listing(parameter_in_words(settings.law, name) for name in sound)
    conclusion.append(f"They fix {words} precisely and with negligible bias.")
if len(loose):
    conclusion.append(
        f"The standard error is over {percent(PRECISE_CV)} of the estimate for {which('imprecise')}. A small difference in such a parameter between populations may be chance."
    )
if len(biased):
    conclusion.append(f"The bias is over {percent(NEGLIGIBLE_BIAS)} for {which('biased')}.")
if len(unconfirmed):
    conclusion.append(f"A better fit than ours may exist for {some_tables(unconfirmed)}.")
if len(unsettled):
    conclusion.append(
        f"For {some_tables(unsettled)} the curve can be used at ages {ages} but its parameters cannot; a law with fewer of them would suit those ages better."
    )
if len(misfits):
    conclusion.append(
        f"Since the law misses {some_tables(misfits)} systematically, even a precise parameter is only a summary of the curve there."
    )
untested = fits[fits["law_fits"] & ~fits["scatter_tested"]]
if len(untested) and not given:
    conclusion.append(
        f"For {some_tables(untested)}, too few deaths are expected for Pearson’s test, so a misfit could have gone unseen."
    )
elif misfits.empty and not given:
    conclusion.append(
        "Pearson’s test finds no misfit of the law."
        if example.counted
        else "Pearson’s test finds no misfit of the law that would show at that size."
    )
paper.say("{conclusion}", conclusion=" ".join(conclusion))
