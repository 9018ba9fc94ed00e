# %%
from math import inf, isfinite, isnan

import pandas as pd

from mortflow.laws.names import title
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.studies.deceleration.checks import CHECKS, LOWEST_PLATEAU
from mortflow.studies.deceleration.extrapolation import AVERAGE, BEST_BY_AIC, CLOSING_AGE
from mortflow.studies.deceleration.figures.across import late_age
from mortflow.studies.deceleration.power import WANTED_POWER
from mortflow.studies.deceleration.settings import Settings
from mortflow.tables.schedules import in_prose, keys_of, label, rows_of
from mortflow.wording import capital, count, listing, number, p_value, percent, plural, span

paper = open_paper(Settings)
settings, table = paper.settings, paper.results.table
tests, checks, power, rates = map(table, ("tests", "checks", "power", "example_rates"))
levelling, ageing, overstatement = map(table, ("levelling", "ageing_rates", "overstatement"))
ranking = table("back_test_ranking").set_index("method", drop=False)

key, many = dict(rates.iloc[0]), len(tests) > 1
example = in_prose(key)
own, own_checks = rows_of(tests, key).iloc[0], rows_of(checks, key).iloc[0]
own_power = rows_of(power, key).set_index("truth")
own_ageing = rows_of(ageing, key).dropna(subset=["lower", "upper"])
onset, plateau = (row for _, row in rows_of(levelling, key).iterrows())
first_age, end_age = rates["age"].min(), (rates["age"] + rates["width"]).max()
alpha, level = f"{100 * settings.significance:g}%", f"{100 * settings.level:g}%"
wanted, cohorts = percent(WANTED_POWER), count(len(tests), "cohort")
shown = tests["verdict"].isin(["slows", "slows_late"])
own_shown = own["verdict"] in ("slows", "slows_late")
METHODS = {AVERAGE: "Akaike average", BEST_BY_AIC: "Best by AIC"}
FAULTS = {
    "heaping": "age heaping",
    "centenarians": "too many centenarians",
    "dispersion": "dispersion beyond the binomial",
}
VERDICTS = {
    "slows": "slows",
    "slows_late": "slows late",
    "not_shown": "not shown",
    "untested": "not tested",
}


def p_is(p: float) -> str:
    return "p\xa0<\xa00.001" if p < 0.001 else f"p\xa0=\xa0{p_value(p)}"


def about(lives: float) -> str:
    return number(float(f"{lives:.2g}"), ",.0f") if isfinite(lives) else number(lives)


def chance_in_words(chance: float) -> str:
    return percent(min(chance, 0.999))


def method_name(method: str) -> str:
    return METHODS.get(method, title(method))


def onset_in_words() -> str:
    if onset["status"] == "identified":
        age = paper.headline("onset_age", onset["estimate"], "Where the ageing rate peaks", ".1f")
        return f"The ageing rate starts to fall at age {age} ({level} interval {onset['lower']:.1f} to {onset['upper']:.1f})"
    if onset["status"] == "upper_limit_only":
        return f"The ageing rate is falling by age {onset['upper']:.1f} at the latest, and may have been before {first_age:g}"
    return "The age at which the ageing rate starts to fall is not identified"


def plateau_in_words() -> str:
    if plateau["status"] == "identified":
        height = paper.headline("plateau", plateau["estimate"], "The hazard's plateau", ".2f")
        return f"the hazard heads for a plateau of {height} a year ({plateau['lower']:.2f} to {plateau['upper']:.2f})"
    least = f", though any would be above {plateau['lower']:.2f} a year"
    return "a plateau is not identified" + (least if plateau["lower"] >= 0.01 else "")


# %% The answer, which the abstract, the first section and the run's index share.
first_p, second_p = (p_is(own[f"{prefix}p_value"]) for prefix in ("", "logistic_"))
paper.headline("example_p_value", own["p_value"], "Beard against Gompertz", ".3g")
paper.headline(
    "example_logistic_p_value", own["logistic_p_value"], "Logistic against Makeham", ".3g"
)
if own["verdict"] == "slows":
    verdict = f"The rise in mortality slows with age in {example} ({first_p})."
elif own["verdict"] == "slows_late":
    verdict = (
        f"The two tests disagree on {example}. Taken over all the ages, mortality shows no slowdown against Gompertz's law ({first_p}); "
        f"once the rise is allowed to quicken first, it does slow late in life ({second_p})."
    )
elif own["verdict"] == "untested":
    verdict = f"No test could be made on {example}: the laws could not be fitted."
elif min(own["p_value"], own["logistic_p_value"]) <= settings.significance:
    verdict = f"A slowdown in {example} ({first_p}, and {second_p} by the second test) does not stand once the number of cohorts tested is allowed for."
else:
    verdict = f"No slowdown in the rise of mortality is shown for {example} ({first_p})."
how_far = f"{onset_in_words()}, and {plateau_in_words()}."
unconfirmed = not own_shown and plateau["status"] == "identified"

yardstick = own_power.loc["kannisto"]
if isnan(yardstick["power"]):
    could_tell = "Kannisto's law has no slowdown to find at these rates, so no power is given."
else:
    chance = chance_in_words(yardstick["power"])
    paper.headline("example_power", yardstick["power"], "Power against Kannisto's law", ".0%")
    paper.headline("lives_needed", yardstick["lives_needed"], f"Lives for {wanted} power", ",.0f")
    could_tell = f"With {own['lives']:,.0f} lives, a slowdown like Kannisto's would be found {chance} of the time; {wanted} takes about {about(yardstick['lives_needed'])}."
    if yardstick["power"] < WANTED_POWER and not own_shown:
        could_tell += " So finding none is no evidence that there is none."
    elif yardstick["power"] >= WANTED_POWER and own["p_value"] > settings.significance:
        could_tell += " The first test's silence therefore counts against one of that kind."

winner = next(iter(ranking.index[ranking["winner"]]), None)
held_out = table("back_test")["held_out_from"].iloc[0]
if winner:
    paper.headline("back_test_winner", title(winner), "The law that extrapolates best")
    extrapolate = (
        f"The {title(winner)} law best predicts ages {held_out:g} and over from the younger ones."
    )
else:
    extrapolate = "There are too few ages for a back-test of extrapolation."

if many:
    slows, late = tests["verdict"] == "slows", tests["verdict"] == "slows_late"
    paper.headline("share_slowing", slows.mean(), "Cohorts in which a slowdown is shown", ".0%")
    paper.headline(
        "share_significant",
        (tests["p_value"] <= settings.significance).mean(),
        f"Cohorts significant at {alpha} before adjustment",
        ".0%",
    )
    overall = f"The rise in mortality is shown to slow in {slows.sum():,} of {len(tests):,} cohorts ({percent(slows.mean())}), at a false discovery rate of {alpha}."
    if late.any():
        overall += f" In {count(late.sum(), 'more', 'more')} it slows only if it is allowed to quicken first."
    silent = power[power["truth"] == "kannisto"].merge(tests.loc[~shown, keys_of(tests)])
    weak = (silent["power"] < WANTED_POWER).sum()
    findings = [overall, extrapolate]
    if len(silent):
        findings.insert(
            1,
            f"Of the {count(len(silent), 'cohort')} with no slowdown shown, {'all' if weak == len(silent) > 1 else weak or 'none'} {plural(weak, 'is', 'are')} too small to find one like Kannisto's {wanted} of the time.",
        )
else:
    findings = [verdict, how_far if own_shown else could_tell, extrapolate]

# What may undo the answer.
doubts = []
raised = [name for name in CHECKS if checks[f"{name}_flagged"].any()]
if raised and many:
    tally = (
        f"{FAULTS[name]} in {count(checks[f'{name}_flagged'].sum(), 'cohort')}" for name in raised
    )
    doubts.append(f"The checks of the data flag {listing(tally)}.")
elif raised:
    doubts.append(f"The checks of the data flag {listing(FAULTS[name] for name in raised)}.")
dispersed = tests["dispersed_p_value"].where(
    tests["verdict"] == "slows", tests["logistic_dispersed_p_value"]
)[shown]
if many and (lost := (dispersed > settings.significance).sum()):
    doubts.append(
        f"Allowing for dispersion puts the p-value above {alpha} in {lost:,} of those that slow."
    )
elif not many and own_shown and own_checks["dispersion"] > 1:
    stands = "stands" if dispersed.iloc[0] <= settings.significance else "is no longer significant"
    doubts.append(f"Allowing for dispersion, the slowdown {stands} ({p_is(dispersed.iloc[0])}).")
mimics = overstatement.merge(tests.loc[shown, keys_of(tests)]).groupby("years")["share"].median()
if len(enough := mimics[mimics < inf]):
    doubts.append(
        f"{'In the median cohort that slows, the' if many else 'The'} same evidence would arise with no slowdown at all if {percent(enough.min(), 1)} of ages were overstated by {enough.idxmin():g} years."
    )

subject = cohorts if many else example
paper.title(f"Does mortality slow down at old ages? Evidence from {subject}")
for sentence in findings:
    paper.finding(sentence)
paper.abstract(
    """
    We test whether the rise in death rates slows with age in {subject}, ask what the data could
    have shown, and look for errors that would fake it. {answer} {caveat}
    """,
    subject=subject if many else f"a cohort of {own['lives']:,.0f} lives",
    answer=findings[0],
    caveat=doubts[-1] if shown.any() and doubts else findings[1],
)

# %% [markdown]
# # The answer
#
# Under Gompertz's law the death rate rises by the same factor every year. Mortality *slows down*
# if that factor shrinks with age; the rate itself may go on rising.

# %%
if many:
    paper.say(
        "**Across the cohorts.** {overall} @sec:across shows where and when. The lines below and the figures by age are for one example, {example}.",
        overall=" ".join(findings[:-1]),
        example=example,
    )
paper.say(
    """
    **Does it slow?** {verdict} See @sec:tests.

    **From what age, and towards what?** {how_far} See @sec:ageing.

    **Could these data tell?** {could_tell} See @sec:power.

    **Could errors have made it?** {doubts} See @sec:errors.

    **Which law should close a table?** {extrapolate}{scope} See @sec:extrapolation.
    """,
    verdict=verdict,
    how_far="With no slowdown shown, neither is established." if unconfirmed else how_far,
    could_tell=could_tell,
    doubts=" ".join(doubts) or "None of the checks that could be made raises a flag.",
    extrapolate=extrapolate,
    scope=" That is over all the cohorts."
    if many and winner
    else " One cohort is thin evidence for that."
    if winner
    else "",
)

# %% [markdown]
# # Data

# %%
paper.data()
paper.say(
    "We use ages {ages}, at the first of which {who} {lives} lives. Laws are fitted by binomial likelihood, as in @feehan2018, with $z$ the age less {origin}.",
    ages=span([ageing["age"].min(), ageing["age"].max()]),
    who="the cohorts have" if many else "there are",
    lives=span(tests["lives"], ",.0f"),
    origin=settings.origin,
)
paper.laws("The laws, as hazards.")

# %% [markdown]
# # Does it slow? {#sec:tests}
#
# The first test sets Beard's law against Gompertz's, which is Beard's with $\delta = 0$. Its
# statistic is the likelihood ratio
#
# $$ R = 2 \, (\ell_{\text{Beard}} - \ell_{\text{Gompertz}}). $$ {#eq:ratio}
#
# As $\delta$ cannot be negative, $R$ is 0 in half of all Gompertz cohorts, and its p-value is half
# the tail of $\chi^2_1$. Beard's law can only bend downwards, so this test is blind to a curve that
# first steepens and then flattens: the two bends cancel. A risk that does not depend on age gives
# just such a start. The second test allows for one, by setting the logistic law against Makeham's.
# Makeham's $\gamma$ may be 0 too, so its p-value adds a quarter of the tail of $\chi^2_2$.

# %%
if tests["simulated"].any():
    paper.say(
        "Those tails are for large cohorts. With under {limit} deaths, as in {which}, the p-values come from up to {most} cohorts simulated from the fitted Gompertz law [@besag1991].",
        limit=number(settings.simulate_below, ",d"),
        which=count(tests["simulated"].sum(), "cohort") if many else "this cohort",
        most=number(settings.simulations, ",d"),
    )
both = pd.DataFrame(
    {"test": name}
    | {
        column: own[prefix + column]
        for column in ("likelihood_ratio", "p_value", "adjusted_p_value", "dispersed_p_value")
    }
    for name, prefix in (("Beard against Gompertz", ""), ("Logistic against Makeham", "logistic_"))
)
paper.table(
    "tests",
    both,
    {"test": "Test", "likelihood_ratio": (md("$R$"), ",.2f"), "p_value": ("p", p_value)}
    | ({"adjusted_p_value": ("p, adjusted across cohorts", p_value)} if many else {})
    | {"dispersed_p_value": ("p, allowing for dispersion", p_value)},
    caption=f"The two tests on {example}.",
    full="tests",
)
if own["verdict"] == "slows_late":
    paper.say(
        """
        For {example} only the second test rejects (@tbl:tests). The tests do not contradict each
        other, for they ask different things. The first finds no sign that the curve as a whole
        bends downwards; the second finds an S, steepest in the middle (@fig:shape). So the claim
        that the data support is a narrow one: the rise slows *from its own peak*. It does not
        follow that the oldest die at lower rates than a Gompertz line through all the ages would
        give. The claim also rests on a second look at the same data, and on the early quickening
        being real, which it would not be if deaths were missed at some ages more than at others.
        """,
        example=example,
    )
elif own["verdict"] == "slows":
    paper.say(
        "For {example} the first test rejects (@tbl:tests, @fig:shape). {second}",
        example=example,
        second="So does the second."
        if own["logistic_adjusted_p_value"] <= settings.significance
        else "The second does not, but it has less power, and a risk that does not depend on age could only have hidden a slowdown from the first, never made one.",
    )
else:
    paper.say(
        "Neither test shows a slowdown for {example} (@tbl:tests, @fig:shape).", example=example
    )
paper.figure("shape")

# %%
if many:
    paper.say(
        """
        # Across cohorts {#sec:across}

        Taken one at a time, {raw} of the {cohorts} are significant at {alpha} by the first test.
        Some would be so by chance, and so each test's p-values are adjusted across cohorts
        [@benjamini1995]: of the slowdowns that a test then shows, at most {alpha} are expected to be
        false. That leaves {adjusted}. In @tbl:populations, read the share that slow beside the
        power, since small cohorts show little whatever the truth.
        """,
        raw=percent((tests["p_value"] <= settings.significance).mean()),
        cohorts=cohorts,
        alpha=alpha,
        adjusted=percent(slows.mean()),
    )
    paper.table(
        "populations",
        table("populations").assign(share=lambda rows: rows["slows"] / rows["cohorts"]),
        {
            "population": "Population",
            "sex": "Sex",
            "cohorts": "Cohorts",
            "median_lives": ("Median lives", ",.0f"),
            "slows": "Slow",
            "share": ("Share", percent),
            "mean_power": ("Mean power", chance_in_words),
            "slows_late": "Slow late",
            "flagged": "Flagged",
        },
        caption="Verdicts by population. Cohorts slow by the first test, or slow late by the second alone. Power is that of the first test against Kannisto's law, before adjustment. Flags are from the checks of the data.",
        full="populations",
    )
    if "evidence" in paper.figures:
        ends = ageing[ageing["age"].isin([ageing["age"].min(), late_age(ageing)])]
        medians = ends.groupby("age")["ageing_rate"].median()
        paper.say(
            "@fig:evidence follows the evidence over time, and @fig:late_ageing the size of the effect. The median ageing rate is {medians}.",
            medians=listing(
                f"{percent(rate, 1)} a year at age {age:g}" for age, rate in medians.items()
            ),
        )
        paper.figure("evidence")
        paper.figure("late_ageing")
    if len(tests) <= 20:
        paper.table(
            "cohorts",
            tests.assign(who=[capital(label(row)) for row in tests.to_dict("records")]),
            {
                "who": "Cohort",
                "lives": ("Lives", ",.0f"),
                "adjusted_p_value": ("First test", p_value),
                "logistic_adjusted_p_value": ("Second test", p_value),
                "verdict": ("Verdict", VERDICTS.get),
            },
            caption="Each cohort's adjusted p-values.",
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
# Intervals are by profile likelihood, widened by any dispersion beyond the binomial. A quantity is
# *not identified* if its interval has no upper end: the data then allow a rate that never falls,
# or a hazard that never levels off.

# %%
along = own_ageing[own_ageing["age"].isin([first_age, late_age(ageing)])]
steps = listing(
    f"{percent(row.ageing_rate, 1)} a year at age {row.age:g} ({percent(row.lower, 1)} to {percent(row.upper, 1)})"
    for row in along.itertuples()
)
paper.say(
    "For {example} {along} (@fig:ageing). {how_far}",
    example=example,
    along=f"the ageing rate is {steps}"
    if len(along)
    else "the logistic law is not identified, and so nor is the ageing rate",
    how_far=f"{how_far} Since neither test shows a slowdown, these limits may be an accident of the sample."
    if unconfirmed
    else how_far,
)
if many:
    status = levelling.set_index("quantity")
    known = status[status["status"] == "identified"].groupby("quantity")["estimate"]
    medians = [
        f"{words} has both limits in {count(known.size()[name], 'cohort')}, with a median of {known.median()[name]:{spec}}"
        if name in known.groups
        else f"{words} has both limits in no cohort"
        for name, words, spec in (
            ("onset_age", "the age of the peak", ".1f"),
            ("plateau", "the plateau", ".2f"),
        )
    ]
    paper.say(
        "Over all the cohorts, {medians}. The peak has only an upper limit in {early}. Cohorts with identified values are those that bend most, so they do not speak for the rest; each cohort's limits are in {link}.",
        medians="; ".join(medians),
        early=count((status["status"] == "upper_limit_only").sum(), "cohort"),
        link=paper.link("levelling"),
    )
paper.figure("ageing")

# %% [markdown]
# # Could these data tell? {#sec:power}
#
# A test's power is its chance of finding a slowdown that is there. Power against the slowdown that
# was fitted only restates the p-value, so we also use a yardstick: Kannisto's law, which has the
# cohort's level and slope but a plateau of 1 whatever the data. On a law's expected counts, $R$
# grows in proportion to the lives, which gives the power at any size and the size needed.

# %%
paper.table(
    "power",
    own_power.reset_index(),
    {
        "truth": ("True law, as fitted", title),
        "test": ("Test", {"beard": "first", "logistic": "second"}.get),
        "power": (f"Power with {own['lives']:,.0f} lives", chance_in_words),
        "lives_needed": (f"Lives for {wanted}", about),
    },
    caption=f"Calculated power at the {alpha} level for {example}. A law whose fit has no slowdown has no power to give.",
    full="power",
)
if "power" in paper.figures:
    curves = table("example_power")
    paper.say(
        "@fig:power checks the calculation of @tbl:power by simulation; the two differ by {gap} percentage points on average.",
        gap=number(
            100 * (curves["simulated_power"] - curves["calculated_power"]).abs().mean(), ".1f"
        ),
    )
    paper.figure("power")
if "recovery" in paper.figures:
    recovery = table("example_recovery")
    right = recovery[recovery["truth"] == recovery["law"]].groupby("criterion")["share"].mean()
    paper.say(
        "Naming the law is another matter than finding a bend. In cohorts of this size simulated from each fitted law in turn, AIC picks the true law {aic} of the time and BIC {bic} (@fig:recovery). A law whose fit is that of a simpler one is rightly passed over for it.",
        aic=percent(right["aic"]),
        bic=percent(right["bic"]),
    )
    paper.figure("recovery")

# %%
paper.say(
    r"""
    # Could errors have made it? {#sec:errors}

    Three checks look for faults that can pass for a slowdown. None asks whether a law fits, since
    in a large cohort none does. *Dispersion* is Pearson's $\chi^2$ per degree of freedom about a
    polynomial that can follow any smooth curve; it is 1 for binomial deaths, and hard winters raise
    it as surely as bad records do. *Heaping* is the excess hazard at multiples of five, of ten or at 100, judged
    against that scatter. There are *too many centenarians* if more reach 100 from 95, or fewer die
    after it, than under a curve that follows the 15 years before and levels off at only {lowest}.
    That is well below the hazard of validated lives past 105 [@barbi2018]. Each check is made at a
    third of {alpha}, so that a clean cohort is flagged at most {alpha} of the time.
    """,
    lowest=f"{LOWEST_PLATEAU:g}",
    alpha=alpha,
)
measures = {
    "heaping": f"{number(own_checks['heaping_excess'], '+.1%')} at round ages",
    "centenarians": f"{number(own_checks['centenarians_ratio'], '.2f')} times the credible most",
    "dispersion": f"{number(own_checks['dispersion'], '.2f')} times the binomial",
}
paper.table(
    "checks",
    pd.DataFrame(
        {
            "check": capital(FAULTS[name]),
            "measure": "too few lives or ages"
            if isnan(p := own_checks[f"{name}_p_value"])
            else measures[name],
            "p": p,
            "flagged": None if isnan(p) else own_checks[f"{name}_flagged"],
            "all": f"{checks[f'{name}_flagged'].sum():,} of {checks[f'{name}_p_value'].count():,}",
        }
        for name in CHECKS
    ),
    {"check": "Check", "measure": "Measure", "p": ("p", p_value), "flagged": "Flagged"}
    | ({"all": "Cohorts flagged"} if many else {}),
    caption=f"The checks on {example}{', and over all the cohorts' if many else ''}.",
    full="checks",
)
if "residuals" in paper.figures:
    paper.figure("residuals")

# %%
own_errors = rows_of(overstatement, key).dropna(subset="share")
if (own_errors["share"] > 0).any():
    shares = listing(
        f"{percent(row.share, 1)} of ages would have to be overstated by {row.years:g} years"
        if row.share < inf
        else f"no share up to a half is enough at {row.years:g} years"
        for row in own_errors.sort_values("share").itertuples()
    )
    needed = f"To give the observed ratio for {example}, {shares}."
else:
    needed = f"There is no bend to explain in {example}."
paper.say(
    """
    Ages that are overstated smoothly leave no such marks. Suppose that mortality never slows, but
    that some of those recorded at the first age are younger by a fixed number of years. They die
    more slowly, make up more and more of the survivors, and so bend the recorded curve. {needed}
    """,
    needed=needed,
)
if "overstatement" in paper.figures:
    simulated = table("example_overstatement")
    fooled = simulated[simulated["rejected"] >= 0.5].sort_values("share", kind="stable").head(1)
    paper.say(
        "In simulation (@fig:overstatement), {outcome}",
        outcome=next(
            (
                f"with {percent(row.share)} of ages overstated by {row.years:g} years the test finds a false slowdown in {percent(row.rejected)} of cohorts, and the three checks flag {percent(row.flagged)}. Only records that prove ages can rule this out."
                for row in fooled.itertuples()
            ),
            "none of the errors tried makes the test reject in as many as half of the cohorts.",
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
        below {held_out} and scores its predictions for the rest by their binomial deviance, which
        for a true law known exactly would be near the number of ages held out. {extrapolate}
        {rules}
        """,
        held_out=held_out,
        extrapolate=extrapolate,
        rules=f"Its {'median ' if many else ''}deviance is {number(ranking['median_deviance'][winner], ',.1f')}, against {number(ranking['median_deviance'][BEST_BY_AIC], ',.1f')} for the law that AIC prefers on the younger ages and {number(ranking['median_deviance'][AVERAGE], ',.1f')} for the Akaike average.",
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
            "method": ("Prediction by", method_name),
            "median_deviance": ("Median deviance" if many else "Deviance", ",.1f"),
        }
        | (spread if many else {}),
        caption=f"The back-test on {count(ranking['cohorts'].max(), 'cohort')}; lower is better. A single law is measured from birth here, as in a life table. Of laws that tie, the simplest wins.",
        full="back_test",
    )
    paper.say(
        """
        To close life tables with it, give a `life_tables` study `closure`: {winner} and `end_age`:
        {end}. With `closure: back_test` that study runs the back-test itself, on its own data.
        """,
        winner=winner,
        end=CLOSING_AGE,
    )
    if own_shown and winner in ("gompertz", "makeham"):
        paper.warn(
            f"The winner never slows down, although {example} does. The back-test reaches only a few years ahead; by age {CLOSING_AGE} the winner may overstate mortality badly."
        )
    closing = qx.query("width == 1").set_index("age")["winner_qx"].dropna()
    if len(closing) and closing.iloc[-1] < 0.99 * closing.max():
        paper.warn(
            f"For {example}, the winner's probability of dying falls after age {closing.idxmax():g}. A table closed with it may overstate survival badly; a law that levels off is safer."
        )
else:
    paper.say(
        "{sentence} `held_out_from` sets the first age that it predicts.", sentence=extrapolate
    )

weights = rows_of(table("weights"), key).sort_values("weight", ascending=False, kind="stable")
paper.say(
    r"""
    Rather than choose, one can average. Each law's $q$ gets its Akaike weight, in proportion to
    $\exp(-\Delta\text{AIC}/2)$ [@burnham2002], and a family written in two ways counts once. The
    interval covers both each law's own error and the differences between laws [@turek2012]. For
    {example} the weight goes to {weights}; @tbl:qx and @fig:qx give the result.
    """,
    example=example,
    weights=listing(
        f"{title(row.law)} ({percent(row.weight)})"
        for row in weights[weights["weight"] >= min(0.05, weights["weight"].max())].itertuples()
    ),
)
paper.table(
    "qx",
    qx[
        (qx["age"] % 10 == 0) | (qx["age"] == first_age) | ((qx["age"] > 90) & (qx["age"] % 5 == 0))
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
    caption=f"The probability of dying for {example}, with {level} limits for the average. All the ages were used in these fits.",
    full="qx",
)
paper.figure("qx")

# %%
paper.say(
    """
    # Limits

    - **Where the intervals fall short.** In simulated cohorts from the logistic law and those within it,
      95% intervals hold the truth in more than 92%. They do not in a cohort of hundreds of thousands
      whose true curve is none of the laws: a departure of 2% was enough to make the ageing rate's
      intervals, and those of $q$ at 120, miss half of the time. With strong dispersion they fall a
      little short too. So in a large cohort, read them as the error within a law.
    - **The plateau is an extrapolation.** It is where the logistic curve is heading, not a level that
      these data reach by age {end}. A law that fits as well may have another, or none.
    - **Power assumes binomial deaths.** Dispersion lowers it.
    - **Two tests are two chances.** Each holds its own level, but one or the other rejects a true
      Gompertz law more often than {alpha}. "Slows late" is the weaker verdict.
    - **A cohort is not a person.** The frail die first, which slows a cohort's rate even if no
      member's slows. And a cohort grows old over calendar time, so progress against mortality in
      its later years looks like a slowdown with age.
    - **Counts are taken as given.** Where survivors are rebuilt from later deaths, migration and
      missed deaths shift the rates at every earlier age, and no check here can see it.
    """,
    end=end_age,
    alpha=alpha,
)
