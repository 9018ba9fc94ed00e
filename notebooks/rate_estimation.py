# %%
from mortflow.records.names import assumption_title, estimator_title, method_title
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.studies.rate_estimation.sensitivity import HIGHEST_Q, comparable
from mortflow.studies.rate_estimation.settings import Settings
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

paper.title(f"Death rates from {'simulated' if simulated else 'individual'} records")
paper.headline("deaths", rates["deaths"].sum(), "Deaths observed", ",.0f")
years = rates["exposure"].sum()
exposure = paper.headline("exposure", years, "Person-years", ",.0f" if years > 100 else ".3g")
findings = [
    paper.finding(
        f"The {'simulated ' if simulated else ''}records hold {count(rates['deaths'].sum(), 'death')} "
        f"in {exposure} person-years, at {plural(rates['age'].nunique(), 'age')} {span(observed['age'])}"
        + (f", in {count(groups, 'group')}." if groups > 1 else ".")
    )
]
if DEATHS_ONLY in dataset.about.warnings:
    findings.append(paper.finding(DEATHS_ONLY))

# %% [markdown]
# # Data

# %%
paper.data()
paper.say("@fig:experience shows where the exposure and the deaths lie.")
paper.figure("experience")
if settings.standard:
    paper.say("Expected deaths come from the following standard.")
    paper.data("standard")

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
        "The interval for actual over expected treats the deaths as Poisson and the standard as exact."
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
        "It takes about 25 deaths to bring the standard error down to a fifth of $q$; that many are seen at {good} of the {all} {cases} observed.",
        age=best["age"],
        group=f" ({best['group']})" if groups > 1 else "",
        deaths=count(best["deaths"], "death"),
        q=best["q"],
        level=level,
        lower=best["lower"],
        upper=best["upper"],
        good=int((observed["deaths"] >= 25).sum()) or "none",
        all=len(observed),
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
if len(estimators) > 1 and len(measured):
    ratio = (measured["highest_q"] - measured["lowest_q"]) / measured["std_error"]
    matters = measured[ratio > 1]
    meaning = "The median range of the estimators, in standard errors"
    typical = paper.headline("estimator_range", ratio.median(), meaning, ".2f")
    verdict = "less than" if ratio.median() < 1 else "at least as much as"
    findings.append(
        paper.finding(
            f"The choice of estimator typically matters {verdict} sampling error: "
            f"the median range of {count(len(estimators), 'estimate')} of one q is {typical} standard errors."
        )
    )
    paper.say("## The choice of estimator")
    if len(matters):
        detail = (
            f"The range exceeds one standard error at {len(matters):,} of the {len(measured):,} {cases} compared. "
            f"There the number of deaths is {span(matters['deaths'])}, and q is {span(matters['q'], '.2g')}."
        )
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
        "Of the {all} estimates sought, {some} {do} not exist: {reasons}. None was replaced or cut to fit.",
        all=int((estimates["exposure"] > 0).sum()),
        some=len(lacking),
        do=plural(len(lacking), "does", "do"),
        reasons="; ".join(f"{reason} ({count(n, 'case')})" for reason, n in reasons.items()),
    )

# %%
if settings.standard:
    totals = paper.results.table("actual_expected").query("scope == 'all ages'")
    overall = totals["actual"].sum() / totals["expected"].sum()
    share = paper.headline("actual_over_expected", overall, "Actual over expected deaths", ".1%")
    extent = f" ({span(totals['ratio'], '.0%')} by group)" if groups > 1 else ""
    findings.append(paper.finding(f"Deaths are {share} of those expected on the standard{extent}."))
    paper.say("## Actual against expected deaths")
    sides = {"below": totals["upper"] < 1, "above": totals["lower"] > 1}
    clear = [
        f"{side} the standard"
        + (
            f" for {listing((f'“{name}”' for name in totals.loc[rows, 'group']), most=5)}"
            if groups > 1
            else ""
        )
        for side, rows in sides.items()
        if rows.any()
    ]
    paper.say(
        "{finding} {clear} See @tbl:ratios, and @fig:actual_expected for the pattern by age.",
        finding=findings[-1],
        clear=f"By the {level} {plural(groups, 'interval')}, mortality is {', and '.join(clear)}."
        if clear
        else f"No {level} interval over all ages excludes 100%.",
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
        {"group": "Group", "actual": "Actual", "expected": ("Expected", ",.2f")}
        | {"ratio": ("Ratio", ".1%"), "lower": ("Lower", ".1%"), "upper": ("Upper", ".1%")},
        caption=f"Actual and expected deaths at all ages, and their ratio with its {level} interval.",
        full="actual_expected",
    )
    paper.figure("actual_expected")

# %% [markdown]
# # Limits
#
# The estimates are crude: each age stands alone, and nothing is smoothed. They hold if lives are independent, and if entering
# or withdrawing says nothing about a life's health. A person with two policies, or a weight that is an amount of money, makes the
# standard errors too small. Deaths that are reported late lower the rates. All calendar years are pooled.

# %%
thin = observed["deaths"] < 5
if thin.any():
    paper.say(
        "Of the {cases} observed, {share} have fewer than five deaths. Intervals there are rough.",
        cases=cases,
        share=percent(thin.mean()),
    )
paper.abstract(
    "We estimate the probability of dying at each age from {source}, allowing for late entry and withdrawal. {findings}",
    source="simulated records of no real population" if simulated else "individual records",
    findings=" ".join(findings),
)
