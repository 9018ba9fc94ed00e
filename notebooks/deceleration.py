# %%
from math import inf, isnan

import pandas as pd

from mortflow.fitting.dispersion import SMOOTH_FROM
from mortflow.laws.names import title
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.reports.source_claims import say_source_claims
from mortflow.studies.deceleration.checks import CHECKS, LOWEST_PLATEAU
from mortflow.studies.deceleration.extrapolation import AVERAGE, BEST_BY_AIC, CLOSING_AGE
from mortflow.studies.deceleration.findings import (
    FAULTS,
    PERIOD,
    Across,
    Example,
    about,
    age_range,
    best_predictor,
    chance_in_words,
)
from mortflow.studies.deceleration.power import WANTED_POWER
from mortflow.studies.deceleration.settings import Settings
from mortflow.studies.terms import ages_present, shorter_schedules
from mortflow.tables.populations import population_name
from mortflow.tables.schedules import label, rows_of
from mortflow.wording import capital, listing, number, p_value, percent, span

paper = open_paper(Settings)
settings, table = paper.settings, paper.results.table
example, across = Example(paper.results), Across(paper.results)
tests, checks, overview = table("tests"), table("checks"), across.all
terms, key, own, many = example.terms, example.key, example.tests, len(tests) > 1
speaker, unit = across if many else example, terms.kind.unit
ranking = table("back_test_ranking").set_index("method", drop=False)
alpha, level = f"{100 * settings.significance:g}%", f"{100 * settings.level:g}%"
wanted = percent(WANTED_POWER)
METHODS = {AVERAGE: "Akaike average", BEST_BY_AIC: "Best by AIC"}
VERDICTS = {
    "slows": "slows",
    "slows_late": "slows late",
    "not_shown": "not shown",
    "untested": "not tested",
}

# %% The answer, which the abstract, the first section and the run's index share.
for prefix, rivals in (("", "Beard against Gompertz"), ("logistic_", "Logistic against Makeham")):
    paper.headline(f"example_{prefix}p_value", own[f"{prefix}p_value"], rivals, ".3g")
    meaning = f"{rivals}, allowing for dispersion"
    paper.headline(f"example_{prefix}dispersed_p_value", example.p(prefix), meaning, ".3g")
caution = (
    "" if example.law_fits and example.shown else ", in a fitted curve that is not established"
)
for name, found, meaning, spec in (
    ("onset_age", example.onset, "Where the ageing rate peaks", ".1f"),
    ("plateau", example.plateau, "The hazard's plateau", ".2f"),
):
    if found["status"] == "identified":
        paper.headline(name, found["estimate"], meaning + caution, spec)
if not isnan((yardstick := example.power.loc["kannisto"])["power"]):
    meaning = "Power against Kannisto's law, with no dispersion"
    paper.headline("example_power", yardstick["power"], meaning, ".0%")
    meaning = f"{capital(unit)} for {wanted} power, with no dispersion"
    paper.headline(f"{unit}_needed", yardstick[f"{unit}_needed"], meaning, ",.0f")
if many:
    slowing, significant = overview[["share_slows", "share_significant"]]
    paper.headline("share_slowing", slowing, "The share in which a slowdown is shown", ".0%")
    meaning = f"The share significant at {alpha} before any adjustment"
    paper.headline("share_significant", significant, meaning, ".0%")

winner = next(iter(ranking.index[ranking["winner"]]), None)
held_out = table("back_test")["held_out_from"].iloc[0]
extrapolate = "There are too few ages for a back-test of extrapolation."
if winner:
    paper.headline("back_test_winner", title(winner), "The law that extrapolates best")
    extrapolate = best_predictor(ranking, held_out)

cautions = [PERIOD] if terms.period and across.shown else []
if young := overview["start_too_young"]:
    cautions.append(
        f"None of the tested laws describes mortality before about age {SMOOTH_FROM}, and these data start at {tests['first_age'].min():g}, so the tests say little about old age."
    )
subject = terms.count(len(tests)) if many else example.name
paper.title(f"Does mortality slow down at old ages? Evidence from {subject}")
paper.abstract(
    """
    We test in two ways whether the rise in death rates slows at ages {ages} in {subject}, ask what the data
    could have shown, and look for errors that would fake it. {findings} {doubt}
    """,
    ages=ages_present(tests),
    subject=subject,
    findings=" ".join(map(paper.finding, [*speaker.findings(), *cautions])),
    doubt=" ".join(speaker.doubts()[-1:]) if across.shown else "",
)
paper.finding(extrapolate)

# %% [markdown]
# # Introduction
#
# Under Gompertz's law the death rate rises by the same factor every year. Mortality *slows down*
# if that factor shrinks with age; the rate itself may go on rising. Whether it does decides how a
# life table should be closed, and bears on whether life has a limit. A slowdown has often been
# reported [@horiuchi1998; @feehan2018], but few deaths can hide one, and scattered counts or
# overstated ages can fake one. So we ask five questions, and answer them here in brief.

# %%
if many:
    paper.say(
        "**Across the {nouns}.** {overall} See @sec:across. The first three answers and the figures by age are for one example, {name}.",
        nouns=terms.nouns,
        overall=" ".join(across.findings()),
        name=example.name,
    )
paper.say(
    """
    **Does it slow?** {verdict} {ages} See @sec:tests.

    **From what age, and towards what?** {levelling} See @sec:ageing.

    **Could these data tell?** {could_tell} See @sec:power.

    **Could errors have made it?** {doubts} See @sec:errors.

    **Which law should close a table?** {extrapolate} See @sec:extrapolation.
    """,
    verdict=example.verdict(),
    ages=example.ages(),
    levelling=example.levelling(),
    could_tell=example.could_tell(),
    doubts=" ".join(speaker.doubts()) or "None of the checks that could be made raises a flag.",
    extrapolate=extrapolate,
)

# %% [markdown]
# # Data

# %%
paper.data()
paper.say(
    """
    We use ages {ages}. {shorter} The size of a {noun} is its number of {what}: {sizes} here. The
    laws of @tbl:laws are fitted by {distribution} likelihood, with $z$ the age less {origin}.
    """,
    ages=ages_present(tests),
    shorter=shorter_schedules(tests, terms),
    noun=terms.noun,
    what={"lives": "lives at the first age"}.get(unit, unit),
    sizes=span(tests[unit], ",.0f"),
    distribution=terms.distribution,
    origin=settings.origin,
)
if young:
    paper.warn(f"{cautions[-1]} Start the ages at 60 or later.")
paper.laws("The laws, as hazards.")

# %% [markdown]
# # Does it slow? {#sec:tests}
#
# The first test sets Beard's law against Gompertz's, which is Beard's with $\delta = 0$. Its
# statistic is the likelihood ratio
#
# $$ R = 2 \, (\ell_{\text{Beard}} - \ell_{\text{Gompertz}}). $$ {#eq:ratio}
#
# As $\delta$ cannot be negative, $R$ is 0 in half of all Gompertz samples, and its p-value is half
# the tail of $\chi^2_1$. Beard's law can only bend downwards, so this test is blind to a curve that
# first steepens and then flattens: the two bends cancel. A risk that does not depend on age gives
# just such a start. The second test allows for one, by setting the logistic law against Makeham's.
# Makeham's $\gamma$ may be 0 too, so its p-value adds a quarter of the tail of $\chi^2_2$.
#
# Deaths often scatter more than chance explains, which inflates $R$. So a verdict divides $R$ by
# the dispersion of @sec:errors, if that is above 1, and takes the tails of $F$ for those of $\chi^2$.

# %%
if tests["simulated"].any():
    paper.say(
        "Those tails are for large samples. With under {limit} deaths, as in {which}, the p-values come from up to {most} samples simulated from the fitted Gompertz law [@besag1991].",
        limit=number(settings.simulate_below, ",d"),
        which=terms.count(tests["simulated"].sum()) if many else "these data",
        most=number(settings.simulations, ",d"),
    )
paper.say(
    "{verdict} @tbl:tests gives both tests, and repeats them with the first or the last age moved. {ages}",
    verdict=example.verdict(),
    ages=example.ages(),
)
columns = {"ages": "Ages"}
for prefix, test in (("", "First"), ("logistic_", "Second")):
    columns[f"{prefix}likelihood_ratio"] = (md("{test} test, $R$", test=test), ",.1f")
    columns[f"{prefix}p_value"] = ("p", p_value)
    if not isnan(own["dispersion"]):
        columns[f"{prefix}dispersed_p_value"] = ("p, dispersed", p_value)
ranges = example.ranges.sort_values("own", ascending=False, kind="stable")
caption = f"The two tests on {example.name}. The first row is the study's own; the others check it, and fewer ages give less power."
if many:
    caption += f" Verdicts also allow for the number of {terms.nouns}."
paper.table(
    "tests",
    ranges.assign(ages=ranges.apply(age_range, axis=1)),
    columns | {"verdict": ("Verdict", VERDICTS.get)},
    caption=caption,
    full="age_ranges",
)
if own["verdict"] == "slows_late":
    paper.say("""
    The tests can disagree because they ask different things. The first finds no sign
    that the curve as a whole bends downwards; the second finds an S, steepest in the middle
    (@fig:shape). So the claim that the data support is a narrow one: the rise slows *from its own
    peak*. It does not follow that the oldest die at lower rates than a Gompertz line through all
    the ages would give. The claim also rests on a second look at the same data, and on the early
    quickening being real, which it would not be if deaths were missed at some ages more than others.
    """)
else:
    paper.say("@fig:shape shows the curves that the tests compare.")
paper.figure("shape")

# %%
if many:
    paper.say(
        """
        # Across {nouns} {#sec:across}

        Taken one at a time and against chance alone, {raw:,.0f} of the {total:,} {nouns} are
        significant at {alpha} by the first test. Some would be so by luck, and so each test's
        p-values are adjusted across {nouns} [@benjamini1995]: of the slowdowns that a test then
        shows, at most {alpha} are expected to be false. That leaves {adjusted:,.0f}. Allowing for
        dispersion as well leaves {slows:,.0f}, which is the count that we report. In
        @tbl:populations, read it beside the power, since few deaths show little whatever the truth.
        """,
        nouns=terms.nouns,
        raw=overview["significant"],
        total=len(tests),
        alpha=alpha,
        adjusted=overview["slows_undispersed"],
        slows=overview["slows"],
    )
    paper.table(
        "populations",
        table("populations").sort_values(
            "population", key=lambda codes: codes.map(population_name), kind="stable"
        ),
        {
            "population": ("Population", population_name),
            "sex": ("Sex", lambda sex: sex.replace("total", "both")),
            "cohorts": "All",
            "slows": "Slow",
            "slows_late": "Slow late",
            "flagged": "Flagged",
            f"median_{unit}": (capital(unit), ",.0f"),
            "median_dispersion": ("Dispersion", ".1f"),
            "mean_dispersed_power": ("Power", chance_in_words),
        },
        caption=f"The {terms.nouns} that slow by the first test, slow late by the second alone, or are flagged by the checks of the data. Size and dispersion are medians. Power is the mean for the first test against Kannisto's law.",
        full="populations",
    )
    paper.say("**By range of ages.** {ages} See @tbl:ranges.", ages=across.ages())
    paper.table(
        "ranges",
        across.ranges.assign(ages=across.ranges.apply(age_range, axis=1)),
        {
            "ages": "Ages",
            "schedules": capital(terms.nouns),
            "share_slows": ("Slow", percent),
            "share_slows_late": ("Slow late", percent),
            "share_shown": ("Either", percent),
        },
        caption=f"Verdicts by range of ages, for the {terms.nouns} that have them.",
        full="age_ranges",
    )
if many and len(across.sexes):
    paper.say(
        "**By sex.** {by_sex} A difference in verdicts may be one of power (@tbl:sexes).",
        by_sex=across.by_sex(),
    )
    paper.table(
        "sexes",
        across.sexes,
        {
            "sex": "Sex",
            "shown": "Slowdown shown",
            "shown_in_this_sex_alone": "In this sex alone",
            "mean_dispersed_power": ("Mean power", chance_in_words),
            "median_first_ageing_rate": (f"Rate at {tests['first_age'].min():g}", ".1%"),
            "median_late_ageing_rate": (f"Rate at {overview['late_age']:g}", ".1%"),
        },
        caption="Females beside males, with the median ageing rates of the fitted logistic curves.",
        full="sexes",
    )
if "evidence" in paper.figures:
    paper.say(
        "**Over time.** @fig:evidence follows the evidence, and @fig:late_ageing the size of the effect."
    )
    paper.figure("evidence")
    paper.figure("late_ageing")
if many and len(tests) <= 20:
    paper.table(
        "cohorts",
        tests.assign(who=[capital(label(row)) for row in tests.to_dict("records")]),
        {
            "who": capital(terms.noun),
            unit: (capital(unit), ",.0f"),
            "dispersed_adjusted_p_value": ("First test", p_value),
            "logistic_dispersed_adjusted_p_value": ("Second test", p_value),
            "verdict": ("Verdict", VERDICTS.get),
        },
        caption=f"Each {terms.noun}'s p-values, after both adjustments.",
    )

# %% [markdown]
# # From what age, and towards what? {#sec:ageing}
#
# The *ageing rate* is the slope of the log hazard, $k = d \ln \mu / dz$ [@horiuchi1998]. We take it
# from the logistic law, which holds the other three tested laws and so leaves the answer open. In
# it $k$ peaks at $z^*$, and the hazard tends to a plateau $\mu_\infty$:
#
# $$ z^* = \frac{1}{2\beta} \ln \frac{\gamma}{\delta (\alpha + \gamma\delta)}, \qquad \mu_\infty = \gamma + \frac{\alpha}{\delta}. $$ {#eq:levelling}
#
# Intervals are by profile likelihood, widened by any dispersion. A quantity is
# *not identified* if its interval has no upper end: the data then allow a rate that never falls,
# or a hazard that never levels off.

# %%
fit = rows_of(table("goodness_of_fit"), key).set_index("law").loc["logistic"]
if fit["verdict"] != "untested" and not isnan(fit["degrees_of_freedom"]):
    paper.say(
        "For {name}, Pearson's statistic of the logistic law is {pearson:,.1f} on {spare:.0f} degrees of freedom; {link} has every law's tests of fit.",
        name=example.name,
        pearson=fit["pearson"],
        spare=fit["degrees_of_freedom"],
        link=paper.link("goodness_of_fit"),
    )
paper.say("@fig:ageing shows the fitted ageing rate. {levelling}", levelling=example.levelling())
if many:
    medians = [
        f"{words} has both limits in {terms.count(known)}, with a median of {overview[f'median_{name}']:{spec}}"
        for name, words, spec in (
            ("onset_age", "the age of the peak", ".1f"),
            ("plateau", "the plateau", ".2f"),
        )
        if (known := overview[f"{name}_known"])
    ]
    paper.say(
        "The logistic law fails a test of fit in {unfit}. Among those that it is shown to fit, {medians}. Values are identified where the curve bends most, so they do not speak for the rest; all the limits are in {link}.",
        unfit=terms.count(overview["logistic_does_not_fit"]),
        medians="; ".join(medians) or "neither quantity ever has both limits",
        link=paper.link("levelling"),
    )
paper.figure("ageing")

# %% [markdown]
# # Could these data tell? {#sec:power}
#
# A test's power is its chance of finding a slowdown that is there. Power against the slowdown that
# was fitted only restates the p-value, so we also use a yardstick: Kannisto's law, which has the
# observed level and slope but a plateau of 1 whatever the data. On a law's expected counts, $R$
# grows in proportion to the size, which gives the power at any size and the size needed.

# %%
paper.say("{could_tell} See @tbl:power.", could_tell=example.could_tell())
paper.table(
    "power",
    example.power,
    {
        "truth": ("True law, as fitted", title),
        "test": ("Test", {"beard": "first", "logistic": "second"}.get),
        "dispersed_power": ("Power", chance_in_words),
        "power": ("With no dispersion", chance_in_words),
        f"{unit}_needed": (f"{capital(unit)} for {wanted}", about),
    },
    caption=f"Calculated power at the {alpha} level for {example.name}, with {terms.size(own[unit])}. The size needed assumes no dispersion. A law whose fit has no slowdown has no power to give.",
    full="power",
)
if "power" in paper.figures:
    paper.say(
        "@fig:power checks the calculation of @tbl:power by simulation; the two differ by {gap} percentage points on average.",
        gap=number(100 * overview["example_power_gap"], ".1f"),
    )
    paper.figure("power")
if "recovery" in paper.figures:
    paper.say(
        "Naming the law is another matter than finding a bend. In samples of this size simulated from each fitted law in turn, AIC picks the true law {aic} of the time and BIC {bic} (@fig:recovery). A law whose fit is that of a simpler one is rightly passed over for it.",
        aic=percent(overview["example_right_by_aic"]),
        bic=percent(overview["example_right_by_bic"]),
    )
    paper.figure("recovery")

# %%
paper.say(
    r"""
    # Could errors have made it? {#sec:errors}

    Three checks look for faults that can pass for a slowdown. They judge the data, and none rests on
    the fit of a tested law. *Dispersion* is Pearson's $\chi^2$ per degree of freedom about a
    polynomial that can follow any smooth curve; it is 1 for {distribution} deaths, and {shocks}
    raise it as surely as bad records do. *Heaping* is the excess hazard at multiples of five, of ten or at 100, judged
    against that scatter. There are *too many centenarians* if more reach 100 from 95, or fewer die
    after it, than under a curve that follows the 15 years before and levels off at only {lowest}.
    That is well below the hazard of validated lives past 105 [@barbi2018]. Each check is made at a
    third of {alpha}, so that clean data are flagged at most {alpha} of the time (@tbl:checks).
    """,
    distribution=terms.distribution,
    shocks="differences between cohorts" if terms.period else "hard winters",
    lowest=f"{LOWEST_PLATEAU:g}",
    alpha=alpha,
)
measures = {
    "heaping": f"{number(example.checks['heaping_excess'], '+.1%')} at round ages",
    "centenarians": f"{number(example.checks['centenarians_ratio'], '.2f')} times the credible most",
    "dispersion": f"{number(example.checks['dispersion'], '.2f')} times chance",
}
paper.table(
    "checks",
    pd.DataFrame(
        {
            "check": capital(FAULTS[name]),
            "measure": "too few deaths or ages"
            if isnan(p := example.checks[f"{name}_p_value"])
            else measures[name],
            "p": p,
            "flagged": None if isnan(p) else example.checks[f"{name}_flagged"],
            "all": f"{checks[f'{name}_flagged'].sum():,} of {checks[f'{name}_p_value'].count():,}",
        }
        for name in CHECKS
    ),
    {"check": "Check", "measure": "Measure", "p": ("p", p_value), "flagged": "Flagged"}
    | ({"all": "Flagged in all"} if many else {}),
    caption=f"The checks on {example.name}.",
    full="checks",
)
if "residuals" in paper.figures:
    paper.figure("residuals")

# %%
own_errors = rows_of(table("overstatement"), key).dropna(subset="share")
if (own_errors["share"] > 0).any():
    shares = listing(
        f"{percent(row.share, 1)} of ages would have to be overstated by {row.years:g} years"
        if row.share < inf
        else f"no share up to a half is enough at {row.years:g} years"
        for row in own_errors.sort_values("share").itertuples()
    )
    needed = f"To give the observed ratio for {example.name}, {shares}."
else:
    needed = f"There is no bend to explain in {example.name}."
paper.say(
    """
    Ages that are overstated smoothly leave no such marks. Suppose that mortality never slows, but
    that some of those recorded at the first age are younger by a fixed number of years. They die
    more slowly, make up more and more of the survivors, and so bend the recorded curve. {needed}
    {stationary}
    """,
    stationary="That takes the year as a stationary population." if terms.period else "",
    needed=needed,
)
if "overstatement" in paper.figures:
    simulated = table("example_overstatement")
    fooled = simulated[simulated["fools_test"]].sort_values("share", kind="stable").head(1)
    paper.say(
        "In simulation (@fig:overstatement), {outcome} The simulated deaths have no dispersion and the test allows for none, whereas a verdict divides by any that it finds, and so may be fooled less often in scattered data.",
        outcome=next(
            (
                f"with {percent(row.share)} of ages overstated by {row.years:g} years the test finds a false slowdown in {percent(row.rejected)} of samples, and the three checks flag {percent(row.flagged)}. Only records that prove ages can rule this out."
                for row in fooled.itertuples()
            ),
            "none of the errors tried makes the test reject in as many as half of the samples.",
        ),
    )
    paper.figure("overstatement")

# %% [markdown]
# # Which law should close a table? {#sec:extrapolation}

# %%
qx = rows_of(table("qx"), key)
if winner:
    paper.say(
        """
        A law that fits well need not extrapolate well. The back-test fits each law to the ages
        below {held_out} and scores its predictions for the rest by their deviance, which
        for a true law known exactly would be near the number of ages held out. {extrapolate}
        In @tbl:back_test {law} scores {own:,.1f}, against {by_aic:,.1f} for the law that AIC prefers on
        the younger ages and {average:,.1f} for the Akaike average. {scope}
        """,
        held_out=held_out,
        law=title(winner),
        extrapolate=extrapolate,
        own=ranking["median_deviance"][winner],
        by_aic=ranking["median_deviance"][BEST_BY_AIC],
        average=ranking["median_deviance"][AVERAGE],
        scope=f"These are medians over the {terms.nouns}."
        if many
        else f"One {terms.noun} is thin evidence for a choice.",
    )
    spread = {
        "lower_quartile": ("Lower quartile", ",.1f"),
        "upper_quartile": ("Upper quartile", ",.1f"),
        "beats_winner": (f"Beats {title(winner)} in", percent),
    }
    paper.table(
        "back_test",
        ranking.reset_index(drop=True),
        {
            "rank": "Rank",
            "method": ("Prediction by", lambda method: METHODS.get(method, title(method))),
            "median_deviance": ("Median deviance" if many else "Deviance", ",.1f"),
        }
        | (spread if many else {}),
        caption=f"The back-test on {terms.count(ranking['cohorts'].max())}; lower is better. A single law is measured from birth here, as in a life table. Of laws that tie, the simplest wins.",
        full="back_test",
    )
    paper.say(
        """
        To close life tables with {law}, set the `closure` of a `life_tables` study to “{winner}” and its
        `end_age` to {end}. With `closure: back_test` that study runs the back-test itself, on its own data.
        """,
        law=title(winner),
        winner=winner,
        end=CLOSING_AGE,
    )
    if example.shown and winner in ("gompertz", "makeham"):
        paper.warn(
            f"The winner never slows down, although a slowdown is shown in {example.name}. The back-test reaches only a few years ahead; by age {CLOSING_AGE} the winner may overstate mortality badly."
        )
    closing = qx.query("width == 1").dropna(subset="winner_qx").set_index("age")
    if closing["winner_has_fallen"].tail(1).any():
        paper.warn(
            f"For {example.name}, the winner's probability of dying falls after age {closing['winner_qx'].idxmax():g}. A table closed with it may overstate survival badly; a law that levels off is safer."
        )
else:
    paper.say(
        "{sentence} `held_out_from` sets the first age that it predicts.", sentence=extrapolate
    )

weights = rows_of(table("weights"), key).sort_values("weight", ascending=False, kind="stable")
paper.say(
    r"""
    Rather than choose, one can average. Each law's $q$ gets its Akaike weight, in proportion to
    $\exp(-\Delta/2)$ for an AIC that is $\Delta$ above the lowest [@burnham2002], and a family written in two ways counts once. The
    interval covers both each law's own error and the differences between laws [@turek2012]. For
    {name} the weight goes to {weights}; @tbl:qx and @fig:qx give the result. {dispersed}
    """,
    name=example.name,
    dispersed="The weights make no allowance for dispersion, so here they are too sure of the best law."
    if example.checks["dispersion_flagged"]
    else "",
    weights=listing(
        f"{title(row.law)} ({percent(row.weight)})"
        for row in weights[weights["weight"] >= min(0.05, weights["weight"].max())].itertuples()
    ),
)
paper.table(
    "qx",
    qx[
        (qx["age"] % 10 == 0)
        | (qx["age"] == own["first_age"])
        | ((qx["age"] > 90) & (qx["age"] % 5 == 0))
    ],
    {
        "age": "Age",
        **({"width": "Years"} if (qx["width"] != 1).any() else {}),
        "observed_qx": ("Observed", ".3f"),
        "average_qx": ("Akaike average", ".3f"),
        "lower": ("Lower limit", ".3f"),
        "upper": ("Upper limit", ".3f"),
    }
    | ({"winner_qx": (title(winner), ".3f")} if winner else {}),
    caption=f"The probability of dying for {example.name}, with {level} limits for the average. These fits use all of ages {age_range(own)}. Later ages lie outside them, so no observed value is shown there, even if the data have one.",
    full="qx",
)
paper.figure("qx")

# %%
paper.say(
    """
    # Discussion

    - **Intervals are the error within a law.** With very many deaths, a true curve that departs
      slightly from all the laws defeats them.
    - **A plateau is an extrapolation.** It is where the logistic curve is heading, not a level that
      these data reach by age {end:g}. A law that fits as well may have another, or none.
    - **Two tests are two chances.** Each holds its own level, but one or the other rejects a true
      Gompertz law more often than {alpha}. "Slows late" is the weaker verdict.
    - **A population is not a person.** The frail die first, which slows a population's rate even if
      no member's slows. {time}
    - **Counts are taken as given.** {counts}
    """,
    end=tests["last_age"].max(),
    alpha=alpha,
    time="And in one year the oldest were born earliest, so differences between cohorts bend the curve too."
    if terms.period
    else "And a cohort grows old over calendar time, so progress against mortality in its later years looks like a slowdown with age.",
    counts={
        "lives": "Where survivors are rebuilt from later deaths, migration and missed deaths shift the rates at every earlier age, and no check here can see it.",
        "deaths": "Where person-years at the highest ages are estimates, a smooth error in them bends the rates, and no check here can see it.",
    }[unit],
)
say_source_claims(paper)
paper.say(
    "## Conclusion\n\n{conclusion} {cautions} {errors}",
    conclusion=speaker.conclusion(),
    cautions=" ".join(cautions),
    errors="Only records that prove ages could rule out overstatement as the cause."
    if across.shown
    else "",
)
