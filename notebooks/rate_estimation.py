# %%
import pandas as pd

from mortflow.records.names import assumption_title, estimator_title, method_title
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.studies.rate_estimation.overview import FEW_DEATHS, MANY_DEATHS
from mortflow.studies.rate_estimation.sensitivity import HIGHEST_Q, comparable
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.studies.rate_estimation.truth import SIGNIFICANCE
from mortflow.tables.records import DEATHS_ONLY
from mortflow.wording import capital, count, listing, percent, plural, span

paper = open_paper(Settings)
settings, dataset = paper.settings, paper.results.dataset()
rates, estimators, estimates = map(paper.results.table, ("rates", "estimators", "estimates"))
observed = rates[rates["exposure"] > 0]
measured = comparable(rates)
main = method_title(*rates.iloc[0][["estimator", "assumption"]])
level = f"{100 * settings.level:g}%"
simulated = dataset.about.simulated
groups = rates["group"].nunique()
cases = "combinations of group and age" if groups > 1 else "ages"

whole, truth = paper.results.table("overview").to_dict("records")[0], paper.results.table("truth")
records = "the simulated records" if simulated else "the records"
truncated = DEATHS_ONLY in dataset.about.warnings


def ratio_of(row: dict | pd.Series) -> str:
    return f"{row['ratio']:.1%} ({level} interval {span([row['lower'], row['upper']], '.1%')})"


def quoted(rows: pd.DataFrame) -> str:
    return listing((f"“{name}”" for name in rows["group"]), most=5)


paper.title(f"Death rates from {'simulated' if simulated else 'individual'} records")
paper.headline("deaths", whole["deaths"], "Deaths observed", ",.0f")
years = whole["exposure"]
exposure = paper.headline("exposure", years, "Person-years", ",.0f" if years > 100 else ".3g")
held = (
    f"{capital(records)} hold {count(whole['deaths'], 'death')} in {exposure} person-years, "
    f"at {plural(rates['age'].nunique(), 'age')} {span(observed['age'])}"
    + (f", in {count(groups, 'group')}." if groups > 1 else ".")
)
findings, conclusion = [paper.finding(f"{held} {DEATHS_ONLY}" if truncated else held)], []

# %% [markdown]
# # Introduction
#
# A pension fund, an insurer or a cohort study sees each life for only a stretch of it. People join
# at any age, and many leave alive, so the share of them who die is not the risk of dying. Each
# death must be set against the time for which lives of that age were watched. There are many ways
# to do so, and most assume something about how the risk moves within a year of age [@puzey1993].
# We estimate the probability of dying at each age, say how precise it is, and ask whether another
# way would have given another answer.

# %% [markdown]
# # Data

# %%
paper.data()
if settings.standard:
    paper.say("Expected deaths come from the following standard.")
    paper.data("standard")
paper.say("@fig:experience shows where the records' exposure and deaths lie.")
paper.figure("experience")

# %% [markdown]
# # Methods
#
# Each year of age is treated on its own, with time $u$ running from 0 to 1. A life enters at $s$ and leaves at $t$, alive
# or by death, and $P(u)$ lives are under observation at $u$. At a tied time, deaths come before withdrawals and entries.
# The aim is $q$, the probability that a life of that exact age dies within the year.
#
# Lives seen for part of the year bear on $q$ through the force of mortality $\mu(u)$, for which most estimators assume a
# shape. The Gompertz law is $\mu(u) = m c^u$. The hyperbolic law, $\mu(u) = m / (1 - b m u)$, includes level deaths
# ($b = 1$), a constant force ($b = 0$) and Balducci's assumption ($b = -1$). Following @puzey1993, an estimator is a
# weight $g$ under which actual and expected deaths are made to agree:
#
# $$ U(q) = \sum_{\text{deaths}} g(t) - \int_0^1 P(u)\, g(u)\, \mu(u)\, du = 0. $$ {#eq:general}
#
# The time count has $g = 1/\mu$, maximum likelihood has $g = \partial \ln \mu / \partial q$, the conventional estimator has
# the reciprocal of the probability of surviving to $u$, and Nelson–Aalen has $g = 1/P$. The standard error of any of them is
# $\sqrt{\sum g(t)^2} / \left| dU/dq \right|$. The product limit assumes no law: it multiplies the shares that survive each time of death,
# and has Greenwood's standard error. Intervals are normal on the scale of $\ln(-\ln(1-q))$. At an age without deaths $q$ is
# 0, and its upper limit is the exact Poisson one.

# %%
if settings.standard:
    paper.say(
        "Expected deaths are the exposure at each age times the standard's central death rate. "
        "The interval for actual over expected treats the deaths as Poisson and the standard as exact. "
        "Pearson's test, with Bonferroni's correction over any groups, asks whether one ratio holds in every five-year band of age."
    )

# %% [markdown]
# # Results
#
# ## Rates by age

# %%
paper.say("@fig:rates and @tbl:rates give $q$ by {main}.", main=main)
if len(measured):
    best = measured.loc[measured["deaths"].idxmax()]
    paper.say(
        "At age {age}{group}, which has {deaths}, $q$ is {q:.3g}, with a {level} interval of {lower:.3g} to {upper:.3g}. "
        "It takes about {many} deaths to bring the standard error down to a fifth of $q$; that many are seen at {good} of the {all} {cases} observed.",
        age=best["age"],
        group=f" ({best['group']})" if groups > 1 else "",
        deaths=count(best["deaths"], "death"),
        q=best["q"],
        level=level,
        lower=best["lower"],
        upper=best["upper"],
        many=MANY_DEATHS,
        good=whole["cells_with_many_deaths"] or "none",
        all=whole["cells"],
        cases=cases,
    )
paper.figure("rates")

STEPS = {1: "every age", 5: "every fifth age", 10: "every tenth age"}
step = next((step for step in STEPS if (observed["age"] % step == 0).sum() <= 20), 10)
step = step if (observed["age"] % step == 0).any() else 1
paper.table(
    "rates",
    observed[observed["age"] % step == 0],
    ({"group": "Group"} if groups > 1 else {})
    | {"age": "Age", "deaths": "Deaths", "exposure": ("Exposure", ",.1f")}
    | {"q": (md("$q$"), ".4f"), "std_error": ("Std. error", ".4f")}
    | {"lower": ("Lower", ".4f"), "upper": ("Upper", ".4f")},
    caption=f"q with its {level} interval, at {STEPS[step]}. Exposure is in person-years.",
    full="rates",
)

# %%
if len(truth):
    every = truth.iloc[-1]
    meaning = "Actual deaths over those that the true law expects"
    paper.headline("actual_over_true", every["ratio"], meaning, ".1%")
    verdict = (
        "Both are within chance." if every["agrees"] else "That is further off than chance allows."
    )
    findings.append(
        paper.finding(
            f"Against the law from which the records were simulated, deaths are {ratio_of(every)} of those expected, and "
            f"the {level} interval for q holds the true value at {every['covered']:,} of {every['intervals']:,} {cases}. {verdict}"
        )
    )
    conclusion.append(
        "The estimates recover the law from which the records were simulated, as far as their errors can show."
        if every["agrees"]
        else "The estimates do not recover the law from which the records were simulated."
    )
    paper.say(
        """
        ## Against the known truth

        Simulated lives let us check the method itself. The dashed line in @fig:rates is the true $q$; where a group mixes
        several laws, it is that of their mean force, weighted by exposure. {finding} The verdict is that of a Poisson test of the
        deaths and a binomial test of the coverage, each at the {significance} level (@tbl:truth).
        """,
        finding=findings[-1],
        significance=percent(SIGNIFICANCE),
    )
    paper.table(
        "truth",
        truth if groups > 1 else truth.tail(1),
        {
            "group": "Group",
            "actual": ("Deaths", ",.0f"),
            "expected": ("Expected", ",.1f"),
        }
        | {"ratio": ("Ratio", ".1%"), "intervals": "Intervals", "covered": "Hold the truth"},
        caption=f"Deaths beside those that the true law expects, and how many of the {level} intervals hold the true q.",
        full="truth",
    )

# %%
if len(estimators) > 1 and len(measured):
    matters, median = measured[measured["range_in_errors"] > 1], whole["median_range_in_errors"]
    meaning = "The median range of the estimators, in standard errors"
    typical = paper.headline("estimator_range", median, meaning, ".2f")
    verdict = "less than" if median < 1 else "at least as much as"
    findings.append(
        paper.finding(
            f"In {records}, the choice of estimator typically matters {verdict} sampling error: "
            f"the median range of {count(len(estimators), 'estimate')} of one q is {typical} standard errors."
            + (
                f" It exceeds one at {len(matters):,} of {len(measured):,} {cases}."
                if len(matters)
                else ""
            )
        )
    )
    conclusion.append(
        "At a typical age, more deaths would do more for a rate than a better estimator would."
        if median < 1
        else "At a typical age the estimators disagree by more than chance, so a rate should be quoted with its estimator."
    )
    paper.say("## The choice of estimator")
    if len(matters):
        detail = f"There the number of deaths is {span(matters['deaths'])}, and q is {span(matters['q'], '.2g')}."
    else:
        detail = "Nowhere does the range exceed one standard error."
    paper.say(
        "We compare the {cases} with deaths and with $q$ below {highest}. {finding} {detail} @tbl:estimators compares each estimator with the main one, and {link} has every estimate. {figure}",
        finding=findings[-1],
        cases=cases,
        highest=f"{HIGHEST_Q:g}",
        detail=detail,
        link=paper.link("estimates"),
        figure=md("@fig:choice shows the pattern by age.") if "choice" in paper.figures else "",
    )
    if "choice" in paper.figures:
        paper.figure("choice")
    paper.table(
        "estimators",
        estimators.iloc[1:],
        {
            "estimator": ("Estimator", lambda name: capital(estimator_title(name))),
            "assumption": ("Assumes", assumption_title),
            "relative_gap": ("Mean gap", "+.2%"),
            "median_gap": ("Median gap", ".3f"),
            "largest_gap": ("Largest gap", ".2f"),
            "no_estimate": "Missing",
        },
        caption=f"Gaps from {main}. The mean gap is relative to q and weighted by deaths; the median and largest are absolute, "
        f"in standard errors. The last column counts the observed {cases} without an estimate.",
        full="estimators",
    )

lacking = estimates[(estimates["status"] != "ok") & (estimates["exposure"] > 0)]
if len(lacking):
    reasons = lacking["reason"].value_counts()
    paper.say(
        "Of the {all:,d} estimates sought, {some:,d} {do} not exist: {reasons}. None was replaced or cut to fit.",
        all=int((estimates["exposure"] > 0).sum()),
        some=len(lacking),
        do=plural(len(lacking), "does", "do"),
        reasons="; ".join(f"{reason} ({count(n, 'case')})" for reason, n in reasons.items()),
    )

# %%
if settings.standard:
    totals = paper.results.table("actual_expected").query("scope == 'all ages'")
    standard = paper.results.dataset("standard").about
    paper.headline("actual_over_expected", whole["ratio"], "Actual over expected deaths", ".1%")
    sentences = [
        f"Deaths in {records} are {ratio_of(whole)} of those expected on {standard.title}."
    ]
    if groups > 1:
        sentences.append(f"By group the ratio is {span(totals['ratio'], '.0%')}.")
    if len(varying := totals[totals["varies_by_age"]]):
        where = f" for {quoted(varying)}" if groups > 1 else ""
        sentences.append(
            f"The ratio changes with age{where}, so no one multiple of the standard fits."
        )
    if standard.projected:
        sentences.append("The standard includes projected rates, which are not observations.")
    if truncated:
        sentences.append("The records hold deaths only, which may make the ratio too high.")
    findings.append(paper.finding(" ".join(sentences)))
    paper.say("## Actual against expected deaths")
    sides = {"below": totals["upper"] < 1, "above": totals["lower"] > 1}
    clear = [
        f"{side} the standard for {quoted(totals[rows])}" if groups > 1 else f"{side} the standard"
        for side, rows in sides.items()
        if rows.any()
    ]
    conclusion.append(
        f"By the {level} {plural(groups, 'interval')}, mortality over all ages is {', and '.join(clear)}."
        if clear
        else f"Over all ages, no {level} interval tells these lives apart from the standard."
    )
    if len(varying):
        conclusion.append(
            f"In {count(len(varying), 'group')}, the standard’s shape by age does not fit, so scaling it would not do there."
        )
    paper.say(
        "{finding} See @tbl:ratios, and @fig:actual_expected for the pattern by age.",
        finding=findings[-1],
    )
    uncovered = observed[observed["expected"].isna()]
    if len(uncovered):
        paper.say(
            "The standard has no rate at some of the ages observed ({ages}). The exposure there, with {deaths}, is left out of both sides.",
            ages=listing(sorted(set(uncovered["age"])), most=6),
            deaths=count(uncovered["deaths"].sum(), "death"),
        )
    sexes = set(paper.results.dataset("standard").table["sex"])
    if "total" not in sexes and set(dataset.table["sex"]) - sexes:
        paper.warn(f"The standard is for {listing(sexes)} lives, but was applied to all records.")
    paper.table(
        "ratios",
        totals,
        {"group": "Group", "actual": "Actual", "expected": ("Expected", ",.1f")}
        | {"ratio": ("Ratio", ".1%"), "lower": ("Lower", ".1%"), "upper": ("Upper", ".1%")},
        caption=f"Actual and expected deaths at all ages, and their ratio with its {level} interval.",
        full="actual_expected",
    )
    paper.figure("actual_expected")

# %% [markdown]
# # Discussion
#
# The estimates are crude: each age stands alone, nothing is smoothed, and all calendar years are pooled. They hold if lives are
# independent, and if entering or withdrawing says nothing about a life's health.

# %%
if simulated:
    limits = [
        "A simulation can meet both conditions by construction, so it tests the arithmetic and not whether real lives meet them."
    ]
else:
    limits = [
        "The records cannot show whether that is so. A person who appears twice makes the standard errors too small, and "
        "deaths that are reported late lower the rates."
    ]
if "weight" in dataset.table:
    limits.append(
        "A weight is taken as a number of lives; if it is an amount of money, the standard errors mean nothing."
    )
if thin := whole["cells_with_few_deaths"]:
    limits.append(
        f"Of the {cases} observed, {percent(thin / whole['cells'])} have fewer than {count(FEW_DEATHS, 'death')}, and intervals there are rough."
    )
if settings.standard and standard.graduated:
    limits.append(
        "The standard was smoothed by its publisher, so a gap at a single age may be that smoothing’s doing."
    )
paper.say("{limits}", limits=" ".join(limits))

# %% [markdown]
# ## Conclusion

# %%
precise = whole["cells_with_many_deaths"]
if truncated:
    conclusion = [
        "Every record ends in a death, so these rates should not be used unless the whole group is known to have died out."
    ]
elif precise:
    conclusion.insert(
        0,
        f"{capital(records)} fix q to a standard error of about a fifth of itself, or better, at {precise:,} of {whole['cells']:,} {cases}.",
    )
else:
    conclusion.insert(
        0,
        f"At no age do {records} hold {MANY_DEATHS} deaths in one group, so each rate is rough: pool ages or groups, or fit a law.",
    )
if simulated:
    conclusion.append("None of this describes a real population.")
paper.say("{conclusion}", conclusion=" ".join(conclusion))
paper.abstract(
    "We estimate the probability of dying at each age from {source}, allowing for late entry and withdrawal. {findings}",
    source="simulated records of no real population" if simulated else "individual records",
    findings=" ".join(findings),
)
