# %%
import pandas as pd

from mortflow.fitting import graduation_tests
from mortflow.fitting.credibility import FEW_GROUPS
from mortflow.records.names import assumption_title, estimator_title, method_title
from mortflow.reports.graduation_tests import describe_tests, tests_table
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.studies.rate_estimation.overview import FEW_DEATHS, MANY_DEATHS
from mortflow.studies.rate_estimation.sensitivity import HIGHEST_Q, comparable
from mortflow.studies.rate_estimation.settings import Settings
from mortflow.studies.rate_estimation.standard import MUCH_IN_GROUPS, share_in_groups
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
if settings.amount:
    paper.say(
        """
        By amounts, each life is weighed by its value of “{column}”. An amount dies all at once, so the variance of the amounts that die
        is the sum of their squares times the deaths expected. Intervals are those of the Poisson count of equal deaths that would be as precise.
        """,
        column=settings.amount,
    )
if settings.standard:
    paper.say(
        "Expected deaths are the exposure at each age times the standard's central death rate. "
        "The interval for actual over expected treats the deaths as Poisson and the standard as exact. "
        "Pearson's test, with Bonferroni's correction over any groups, asks whether one ratio holds in every five-year band of age."
    )
    describe_tests(paper, 1 - settings.level)
    credible = paper.results.table("credibility")
    paper.say(
        r"""
        A credible ratio is $Z$ times a group's own ratio plus $1 - Z$ times a reference. By limited fluctuation,
        $Z = \min(1, \sqrt{D / n})$ for $D$ deaths, where $n$ = {full:,.0f} deaths put a ratio within {tolerance} of its true value with
        {confidence} confidence. All lives together are weighed against the standard. {groups}
        """,
        full=credible["full_deaths"].iloc[0],
        tolerance=f"{100 * settings.tolerance:g}%",
        confidence=f"{100 * settings.credibility_level:g}%",
        groups=md(
            """
            Each group is then weighed against that result. By the method of @buhlmann1970, $Z = E / (E + r / v)$ for $E$ expected deaths, where $r$ is the
            mean ratio and $v$ the variance of the true ratios between groups, estimated from them. Its reference is the groups' mean, weighted by $Z$.
            """
        )
        if (credible["scope"] == "group").any()
        else "",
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
    verdict = "at least as much as" if whole["choice_typically_matters"] else "less than"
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
        if not whole["choice_typically_matters"]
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
    in_groups = share_in_groups(rates, paper.results.dataset("standard"))
    if in_groups > MUCH_IN_GROUPS:
        sentences.append(
            "The standard is in age groups, which can bias the ratio and the tests of its fit."
        )
    if standard.projected:
        sentences.append("The standard includes projected rates, which are not observations.")
    if truncated:
        sentences.append("The records hold deaths only, which may make the ratio too high.")
    findings.append(paper.finding(" ".join(sentences)))
    paper.say("## Actual against expected deaths")
    sides = {side: totals["against_standard"] == side for side in ("below", "above")}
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
    if in_groups > MUCH_IN_GROUPS:
        paper.warn(
            f"Of the expected deaths, {percent(in_groups)} come from the one rate of an age group. That rate is too high for lives who are "
            "younger than the standard’s own in that group, above all in an open one, and too low for older lives. Use a standard in single years."
        )
        conclusion.append("That comparison is rough, since the standard is in age groups.")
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

# %%
if settings.amount:
    paper.say(
        "## By amounts\n\n{link} gives $q$ by amounts beside $q$ by lives, with its own standard error and interval.",
        link=paper.link("rates"),
    )
if settings.amount and settings.standard:
    by_amounts = credible[credible["basis"] == "amounts"]
    money = by_amounts.iloc[-1]
    paper.headline("amounts_ratio", money["ratio"], "Actual over expected, by amounts", ".1%")
    findings.append(
        paper.finding(f"By amounts, deaths in {records} are {ratio_of(money)} of those expected.")
    )
    paper.say(
        "{finding} By lives they are {lives:.1%}. The two differ where those with large amounts die at other rates than the rest, or "
        "are of other ages, and by chance. A liability follows the ratio by amounts (@tbl:amounts).",
        finding=findings[-1],
        lives=whole["ratio"],
    )
    conclusion.append(
        f"A liability depends on amounts, by which deaths are {ratio_of(money)} of the standard, against {whole['ratio']:.1%} by lives."
    )
    if money["limited_z"] < 1:
        conclusion.append(
            f"The ratio by amounts has a credibility of {money['limited_z']:.2f}, which gives {money['limited_ratio']:.1%}."
        )
    paper.table(
        "amounts",
        by_amounts,
        {"group": "Group", "actual": ("Actual", ",.0f"), "expected": ("Expected", ",.0f")}
        | {"ratio": ("Ratio", ".1%"), "lower": ("Lower", ".1%"), "upper": ("Upper", ".1%")},
        caption=f"The amounts that died and that were expected to, and their ratio with its {level} interval.",
        full="actual_expected_amounts",
    )

# %%
if settings.standard:
    tests = paper.results.table("tests")
    pooled = tests.query("scope == 'all groups' and basis == 'lives'")
    as_it_is, scaled = (pooled[pooled["table"] == name] for name in ("standard", "scaled"))
    tested = graduation_tests.overall(as_it_is) != "too_few_cells"
    multiple = f"{whole['ratio']:.1%} of the standard"
    lives = "all lives together" if groups > 1 else "these lives"
    findings.append(
        paper.finding(graduation_tests.conclusion(as_it_is, f"for {lives}, the standard"))
    )
    paper.say(
        "## Does the standard fit?\n\n{finding} {see} {scaled}",
        finding=findings[-1],
        see=md("@tbl:tests gives each test.") if tested else "",
        scaled=graduation_tests.conclusion(
            scaled[scaled["test"] != "third_differences"],
            f"scaled to {whole['ratio']:.1%}, so that only its shape is judged, it",
        )
        if tested and whole["ratio"] > 0
        else "",
    )
    if tested:
        shown = as_it_is.query("test != 'third_differences' or verdict != 'not_applicable'")
        tests_table(paper, "tests", shown, caption=f"The standard against {lives}.", full="tests")
    verdicts = tests[tests["test"] == "overall"]
    if tested and len(verdicts) > 2:
        own, multiples = (verdicts[verdicts["table"] == name] for name in ("standard", "scaled"))
        paper.say(
            "@tbl:verdicts gives every verdict. Each is at the {level} level, so about that share of true tables would fail.",
            level=f"{100 * (1 - settings.level):g}%",
        )
        worded = graduation_tests.VERDICTS.get
        paper.table(
            "verdicts",
            own.assign(scaled=multiples["verdict"].to_numpy(), why=multiples["finding"].to_numpy()),
            {"group": "Group"}
            | ({"basis": "By"} if settings.amount else {})
            | {"verdict": ("Standard", worded), "scaled": ("Scaled", worded)}
            | {"why": "Chief fault when scaled"},
            caption="All the tests of fit together, for the standard and for the multiple of it that gives the group’s deaths.",
            full="tests",
        )
    outcome = graduation_tests.overall(as_it_is), graduation_tests.overall(scaled)
    if outcome[1] == "fails":
        conclusion.append(
            f"For {lives}, no multiple of the standard fits the numbers of deaths, so their own rates should be graduated."
        )
    elif outcome == ("fails", "passes") and not (groups == 1 and len(varying)):
        conclusion.append(f"For {lives}, the tests reject the standard, but not {multiple}.")
    elif outcome[0] == "passes":
        conclusion.append(
            f"For {lives}, the tests of fit, taken together, do not reject the standard."
        )

# %%
if settings.standard and whole["expected"] > 0:
    by_lives = credible[credible["basis"] == "lives"]
    every, each = by_lives.iloc[-1], by_lives.iloc[:-1]
    paper.headline(
        "credibility", every["limited_z"], "Credibility of all lives, by limited fluctuation", ".2f"
    )
    paper.headline(
        "credible_ratio", every["limited_ratio"], "The credible ratio to the standard", ".1%"
    )
    weighed = (
        f"With {count(every['actual'], 'death')}, the ratio of {lives} to the standard is fully credible."
        if every["limited_z"] == 1
        else f"With {count(every['actual'], 'death')}, the ratio of {lives} has a credibility of {every['limited_z']:.2f}, "
        f"which gives {every['limited_ratio']:.1%} of the standard."
    )
    conclusion.append(weighed)
    between = {
        "one_group": "The Bühlmann–Straub method needs several groups.",
        "no_deaths": "The Bühlmann–Straub method needs deaths.",
        "no_variance": "The groups differ no more than chance would, so the Bühlmann–Straub method gives each the common ratio. "
        "That does not show them to be alike.",
    }.get(
        every["buhlmann_status"],
        f"The groups’ true ratios are estimated to have a standard deviation of {100 * every['between_sd']:.1f} percentage points, "
        f"so by the Bühlmann–Straub method Z is {span(each['buhlmann_z'], '.2f')}.",
    )
    if every["buhlmann_status"] == "few_groups":
        between += f" From fewer than {count(FEW_GROUPS, 'group')}, that estimate is rough."
    if each["buhlmann_z"].notna().any() and every["limited_z"] < 1:
        between += " That method takes the common level from these deaths alone, however few."
    if len(each):
        weighed += f" By limited fluctuation, the groups’ Z is {span(each['limited_z'], '.2f')}."
    paper.say(
        "## Credibility\n\n{weighed} {between} See @tbl:credibility. A credible ratio sets the level, and takes the standard's shape on trust.",
        weighed=weighed,
        between=between,
    )
    both = credible["buhlmann_z"].notna().any()
    paper.table(
        "credibility",
        credible,
        {"group": "Group"}
        | ({"basis": "By"} if settings.amount else {})
        | {
            "ratio": ("Own ratio", ".1%"),
            "limited_z": ("Z, LF", ".2f"),
            "limited_ratio": ("Ratio, LF", ".1%"),
        }
        | (
            {"buhlmann_z": ("Z, BS", ".2f"), "buhlmann_ratio": ("Ratio, BS", ".1%")} if both else {}
        ),
        caption="Credibility and the credible ratio to the standard, by limited fluctuation (LF)"
        + (" and by the Bühlmann–Straub method (BS)." if both else "."),
        full="credibility",
    )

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
        "A weight is taken as a number of lives. If it is a sum of money, the standard errors mean nothing: give it as the amount."
    )
if settings.amount:
    limits.append(
        "Errors by amounts take each amount as fixed, and as having no bearing on mortality within its group and age."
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
        f"At no age do {records} hold {MANY_DEATHS} deaths in one group, so each rate is rough: pool ages or groups, or graduate them.",
    )
if simulated:
    conclusion.append("None of this describes a real population.")
paper.say("{conclusion}", conclusion=" ".join(conclusion))
paper.abstract(
    "We estimate the probability of dying at each age from {source}, allowing for late entry and withdrawal. {findings}",
    source="simulated records of no real population" if simulated else "individual records",
    findings=" ".join(findings),
)
