# %%
from mortflow.fitting.data_kinds import PERSON_YEARS, SURVIVORS
from mortflow.fitting.goodness import LEVEL, VERDICTS
from mortflow.laws.names import latex_symbol, title
from mortflow.reports.markup import maths, md
from mortflow.reports.paper import open_paper
from mortflow.reports.source_claims import say_source_claims
from mortflow.studies.model_selection.findings import (
    Across,
    Example,
    lead,
    leaders,
    names,
    unconfirmed,
)
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.model_selection.winners import BEST
from mortflow.studies.terms import ages_present, how_fits_ended, shorter_schedules
from mortflow.tables.populations import population_name
from mortflow.tables.schedules import label, rows_of
from mortflow.wording import capital, count, p_value, percent, span

paper = open_paper(Settings)
settings, results = paper.settings, paper.results
example, across = Example(results), Across(results)
terms, winners, many, own = across.terms, across.winners, across.many, example.fits
populations, aic, unit = results.table("populations"), across.shares("aic"), terms.kind.unit
several, ranked = len(winners) > 1, len(settings.laws) > 1
laws, ages = count(len(settings.laws), "law"), ages_present(winners)
FITS = {verdict: verdict.replace("_", " ") for verdict in VERDICTS}


def show(*figures: str) -> None:
    for name in figures:
        if name in paper.figures:
            paper.figure(name)


# %% The findings, which the abstract, the text and the run's index share.
paper.headline("cohorts", len(winners), f"{capital(terms.nouns)} compared")
paper.headline("example_best_law", names(leaders(-own["delta_aic"])), "The example's best by AIC")
paper.headline(f"example_{unit}", example.summary[unit], "The example's size", ",.0f")
if terms.has_counts:
    paper.headline("example_best_law_qaic", names(example.best), "The example's best by QAIC")
    paper.headline("example_dispersion", example.summary["dispersion"], "Its dispersion", ".1f")
for criterion, ending in (("aic", ""), ("qaic", "_qaic")) if terms.has_counts else ():
    shares, name = across.shares(criterion), criterion.upper()
    if many:
        best, share = names(across.leaders(criterion)), shares["share_good"].max()
        paper.headline(f"best_law{ending}", best, f"The law most often supported by {name}")
        paper.headline(f"best_share{ending}", share, f"The largest share with Δ{name} ≤ 2", ".0%")
    if many and "gompertz" in shares.index:
        meaning = f"The share in which Gompertz has Δ{name} > 10"
        paper.headline(
            f"gompertz_rejected{ending}", shares["share_poor"]["gompertz"], meaning, ".0%"
        )
    elif "gompertz" in own.index:
        behind = own[f"delta_{criterion}"]["gompertz"]
        paper.headline(f"gompertz_delta_{criterion}", behind, f"Gompertz's Δ{name}", ",.1f")

findings = across.findings() if many else example.findings()
if several and not many:
    findings[0] = f"Our example is {example.name}. {findings[0]}"
if several and ranked and not many:
    findings.insert(0, across.each_winner())
if across.left_out():
    findings.append(across.left_out())
if settings.count_survivors_twice:
    findings.append("Survivors are counted twice here, for replication only.")
subject = terms.count(len(winners)) if several else example.name
topic = "old-age mortality" if winners["first_age"].min() >= 60 else "mortality"
question = "Which law fits" if ranked else f"Does {names(settings.laws)} fit"
paper.title(f"{question} {topic}? {capital(laws)} on {subject}")
paper.abstract(
    "We fit {laws} of mortality by {method} to {subject} at ages {ages}. {findings}",
    laws=laws,
    method=f"{terms.distribution} likelihood" if terms.has_counts else "least squares",
    subject=subject,
    ages=ages,
    findings=" ".join(map(paper.finding, findings)),
)

# %% [markdown]
# # Introduction
#
# Through most of adult life the death rate rises by nearly the same factor each year, as
# Gompertz's law has it. Where it departs from that line matters for closing life tables, for
# pricing annuities and for theories of ageing. Laws that can bend have more parameters, so they
# can hardly fit worse; the question is whether they fit better than their extra freedom explains.
# We follow the method of @feehan2018, and ask two things more: whether the best law fits at all,
# and whether it stays the best when the ages change.
#
# # Data

# %%
paper.data()
if settings.count_survivors_twice:
    paper.warn(
        "This study adds the populations of both Lexis triangles, to reproduce published figures. "
        "That counts survivors nearly twice, so its rates are about half of the true ones."
    )
paper.say(
    "We fit ages {ages}. {shorter} The size of a {noun} is its number of {what}: {sizes} here.",
    ages=ages,
    shorter=shorter_schedules(winners, terms),
    noun=terms.noun,
    what={"lives": "lives at the first age", "ages": "ages with a rate"}.get(unit, unit),
    sizes=span(winners[unit], ",.0f"),
)
if several:
    time = "year" if terms.period else "cohort"
    ends = populations[[f"first_{time}", f"last_{time}"]].to_numpy()
    columns = {"population": ("Population", population_name)}
    if time in winners:
        columns["when"] = "Years" if terms.period else "Born"
    columns |= {"cohorts": capital(terms.nouns), "mean_size": ("Mean size", ",.0f")}
    if populations["mean_size_15_years_on"].any():
        columns["mean_size_15_years_on"] = (f"At {settings.ages.first + 15}", ",.0f")
    if populations["median_dispersion"].any():
        columns["median_dispersion"] = ("Median dispersion", ".1f")
    paper.say("@tbl:populations lists the {nouns}; each sex counts apart.", nouns=terms.nouns)
    paper.table(
        "populations",
        populations.assign(when=[span(years, ".0f") for years in ends]).sort_values(
            "population", key=lambda codes: codes.map(population_name)
        ),
        columns,
        caption=f"The {terms.nouns}, and their size in {unit}.",
        full="populations",
    )

# %%
paper.say(
    r"""
    # Methods

    Each law in @tbl:laws gives a hazard $\mu$ at $z$, the age less an origin of {origin:g}, and has
    $k$ parameters. We search from many starts, among them the fits of the simpler laws that a law
    contains.
    """,
    origin=settings.origin,
)
paper.laws("The laws fitted.")
if terms.kind is SURVIVORS:
    paper.say(r"""
    If $N_z$ people reach an age and $D_z$ of them die before the next, the log-likelihood is

    $$ \ell = \sum_z D_z \ln q_z + (N_z - D_z) \ln (1 - q_z), $$ {#eq:likelihood}

    where $q = 1 - \exp(-H)$, and $H$ is the hazard integrated over the age group. The sum of squared
    errors is per person, $\mathrm{SSE} = \sum_z D_z (1 - q_z)^2 + (N_z - D_z) q_z^2$.
    """)
    folded = "the people are split at random, and each fold is scored by its log-likelihood"
elif terms.kind is PERSON_YEARS:
    paper.say(r"""
    If $D_z$ deaths occur in $E_z$ person-years, the log-likelihood is

    $$ \ell = \sum_z D_z \ln (E_z m_z) - E_z m_z - \ln D_z!, $$ {#eq:likelihood}

    where $m$ is the law's death rate. For a single year of age it is the hazard integrated over
    that year. In a wider group, each year is weighted by the law's own survivors.
    """)
    folded = "the deaths are dealt at random and the person-years shared equally, and each fold is scored by its log-likelihood"
else:
    paper.say(r"""
    Rates without counts have no likelihood. We minimise the sum of squared errors in $\ln m$, SSE,
    and for $n$ ages rank the laws by

    $$ \mathrm{AIC} = n \ln (\mathrm{SSE}/n) + 2 k, \qquad \mathrm{BIC} = n \ln (\mathrm{SSE}/n) + k \ln n. $$ {#eq:criteria}

    ΔAIC and ΔBIC are a law's distance from the best. They assume independent errors of one size,
    which the rates of a published table seldom have, since most are graduated. So we count the
    runs of residuals on one side of each law, and read the ranking as a description only.
    """)
    folded = "the ages are dealt in turn, and each fold is scored by its squared errors"
if terms.has_counts:
    paper.say(
        r"""
        With $n$ the number of {unit}, the information criteria are

        $$ \mathrm{AIC} = -2 \ell + 2 k, \qquad \mathrm{BIC} = -2 \ell + k \ln n, \qquad \mathrm{QAIC} = -2 \ell / \max(c, 1) + 2 k. $$ {#eq:criteria}

        The *dispersion* $c$ is Pearson's $\chi^2$ per degree of freedom about a polynomial that can
        follow any smooth curve, so that no law's misfit counts as noise. It is near 1 if chance alone
        scatters the deaths, and is taken as 1 where too few ages can measure it. A Δ is a law's
        distance from the best law in the same {noun}. Up to 2 is read as substantial support, and
        over 10 as essentially none [@burnham2002]. Our findings rest on QAIC.

        A law *fits* if it passes three tests at the {level} level: Pearson's, an $F$-test of its
        shape against the polynomial, and a test for too few runs of residuals on one side. It is
        *scattered* if it fails the first alone, and otherwise it *misses*. Deaths that scatter far
        less than chance would are *too smooth* for any test.
        """,
        unit=unit,
        noun=terms.noun,
        level=percent(LEVEL),
    )
if settings.folds:
    paper.say(
        "In cross-validation (CV), each law is fitted without one of {folds} and predicts it: {how}. All laws see the same folds.",
        folds=count(settings.folds, "fold"),
        how=folded,
    )
if {"logistic", "perks"} <= set(settings.laws):
    paper.say(
        "The logistic and Perks laws are one rising curve in two forms, so they normally tie."
    )

# %% One schedule in full.
paper.say("# Results")
if several:
    paper.say("## One {noun} in full", noun=terms.noun)
paper.say(
    "@fig:fits sets the observed rates of {name} beside each law, and @tbl:criteria gives the criteria. {ranking} {dispersion} {gompertz} {unconfirmed}",
    name=example.name,
    ranking=example.ranking(),
    dispersion=example.dispersion(),
    gompertz=example.gompertz(),
    unconfirmed=unconfirmed(own),
)
if ranked:
    paper.say("BIC points to {laws}.", laws=lead(own["delta_bic"]))
columns = {"law": "Law"}
if terms.has_counts:
    columns |= {"log_likelihood": (maths(r"\ell"), ",.1f"), "delta_qaic": ("ΔQAIC", ",.1f")}
columns |= {"delta_aic": ("ΔAIC", ",.1f"), "delta_bic": ("ΔBIC", ",.1f")}
if own["sse"].notna().any():
    columns["sse"] = ("SSE", ",.2f" if terms.has_counts else ".3g")
if own["cv_rank"].notna().any():
    columns["cv_rank"] = ("CV rank", ".0f")
paper.figure("fits")
caption = f"The laws for {example.name}."
if "cv_rank" in columns and (own["law"] == "weibull").any():
    caption += " Weibull’s curve depends on the age origin, and it is given no CV rank."
paper.table("criteria", own, columns, caption=caption, full="fits")

paper.say(
    "The best law need not be a good one (@tbl:goodness, @fig:residuals). {fit}", fit=example.fit()
)
columns = {"law": "Law", "runs": ("Runs", ".0f"), "runs_p_value": ("p, runs", p_value)}
if terms.has_counts:
    columns |= {
        "pearson": ("Pearson", ",.1f"),
        "degrees_of_freedom": ("d.f.", ".0f"),
        "p_value": ("p", p_value),
        "shape_p_value": ("p, shape", p_value),
        "verdict": ("Verdict", FITS.get),
    }
paper.table(
    "goodness",
    example.goodness.loc[own.index].reset_index(),
    columns,
    caption=f"Tests of fit for {example.name}; a small p counts against the law.",
    full="goodness_of_fit",
)
paper.figure("residuals")

# %% All the schedules.
if many:
    paper.say(
        """
        ## Across {nouns}

        A useful law often does well and seldom does badly (@tbl:support). {ranking} {outright}
        {dispersion} {gompertz} By BIC the lead is with {by_bic}.
        """,
        nouns=terms.nouns,
        ranking=across.ranking(),
        outright=across.outright(),
        dispersion=across.dispersion(),
        gompertz=across.gompertz(),
        by_bic=across.lead("bic"),
    )
    shares, columns = across.shares(across.criterion)[["law"]], {"law": "Law"}
    for criterion in ("qaic", "aic", "bic"):
        shares = shares.join(across.shares(criterion).add_suffix(criterion))
        if terms.has_counts:
            columns[f"share_good{criterion}"] = (f"Δ{criterion.upper()} ≤ 2", percent)
            columns[f"share_poor{criterion}"] = ("> 10", percent)
        elif criterion != "qaic":
            columns[f"share_best{criterion}"] = (f"Best by {criterion.upper()}", percent)
    caption = f"Shares of the {terms.nouns}, by each law's distance from the best."
    paper.table("support", shares, columns, caption=caption, full="support")
    if terms.has_counts:
        paper.say("@fig:delta_qaic shows the distances, and @fig:support_qaic the two shares.")
    show(f"delta_{across.criterion}", "support_qaic")
    if "support_qaic_by_population" in paper.figures:
        paper.say(
            "@fig:support_qaic_by_population gives the shares by population. More deaths show a smaller departure from a law, so the differences need not be differences in mortality."
        )
        paper.figure("support_qaic_by_population")
elif several:
    paper.say(
        "## All the {nouns}\n\n@tbl:winners gives the best law of each, and whether it fits.",
        nouns=terms.nouns,
    )
    columns = {"who": capital(terms.noun), "best_law": ("Best law", title)}
    columns |= {"best_by_bic": ("By BIC", title), "fit": ("Verdict", FITS.get)}
    named = winners.assign(who=[capital(label(row)) for row in winners.to_dict("records")])
    paper.table("winners", named, columns, caption="The best laws.", full="winners")
    show(f"delta_{across.criterion}")

if many and terms.has_counts:
    paper.say("## Goodness of fit\n\n{fit} @tbl:fit_summary counts the verdicts.", fit=across.fit())
    paper.table(
        "fit_summary",
        across.fit_summary.loc[[BEST, *shares.index]],
        {
            "law": (
                "Law",
                lambda law: f"The best in each {terms.noun}" if law == BEST else title(law),
            )
        }
        | {verdict: (capital(words), ",.0f") for verdict, words in FITS.items()}
        | {"median_pearson_ratio": ("Median Pearson / d.f.", ",.2f")},
        caption=f"The number of {terms.nouns} with each verdict.",
        full="goodness_of_fit",
    )
if many and across.by_sex():
    paper.say(
        """
        ## Females and males

        @tbl:sexes compares {pairs} of the same place and time. {by_sex} The sex with more deaths
        at the highest ages rejects a law more readily.
        """,
        pairs=count(across.sexes["pairs"].max(), "pair"),
        by_sex=across.by_sex(),
    )
    columns = {"law": "Law"}
    for outcome, heading in (("good", "≤ 2"), ("poor", "> 10")):
        for sex in ("female", "male"):
            columns[f"share_{outcome}_{sex}"] = (f"{capital(sex)}s, {heading}", percent)
    paired = across.sexes.reindex(shares.index).reset_index()
    paper.table("sexes", paired, columns, caption="Shares of the pairs by ΔQAIC.", full="sexes")
if many and "cv_ranks" in paper.figures:
    paper.say(
        """
        ## Cross-validation

        @fig:cv_ranks gives the ranks. A place in the top two goes most often to {top}. One in the
        bottom two goes most often to {bottom}.
        """,
        top=across.lead("cv", "good"),
        bottom=across.lead("cv", "poor"),
    )
    paper.figure("cv_ranks")

# %% What moves the results.
variants, speaker = example.variants.set_index("law", drop=False), across if many else example
from_birth = variants[variants["variant"] == "weibull_from_birth"]
has_triangles = terms.kind is SURVIVORS and "lower_deaths" in results.dataset().table
if ranked:
    paper.say(
        "# What moves the ranking\n\n**The ages fitted.** {ages}",
        ages=speaker.ages() or "There are too few ages to leave some of them out.",
    )
if "downsampling" in paper.figures:
    thinned = results.table("downsampling")
    behind = results.table("downsampling_summary").set_index(["fraction", "law"])["behind_lowest"]
    paper.say(
        """
        **The amount of data.** @fig:downsampling refits {name} after keeping each person at
        random. With {most} kept, the median ΔAIC points to {largest}; with {least}, to {smallest}.
        """,
        name=terms.name(dict(thinned.iloc[0])),
        most=percent(thinned["fraction"].max()),
        least=percent(thinned["fraction"].min()),
        largest=lead(behind[thinned["fraction"].max()]),
        smallest=lead(behind[thinned["fraction"].min()]),
    )
    paper.figure("downsampling")
if ranked and len(from_birth):
    moved = from_birth["delta_aic"]["weibull"]
    paper.say(
        """
        **Where age is measured from.** Moving the origin changes Weibull's curve. From age
        {origin:g}, its ΔAIC for {name} is {here:,.1f}; from birth it is {there}.
        """,
        origin=settings.origin,
        name=example.name,
        here=own["delta_aic"]["weibull"],
        there=paper.headline("weibull_from_birth", moved, "Weibull's ΔAIC from birth", ",.1f"),
    )
if many and len(from_birth) and terms.has_counts:
    paper.say(
        "Over all the {nouns} it has substantial support by AIC in {before}, and from birth in {after} (@tbl:origin). The lead is then with {leader}.",
        nouns=terms.nouns,
        before=percent(aic["share_good"]["weibull"]),
        after=percent(across.shares("aic_weibull_from_birth")["share_good"]["weibull"]),
        leader=across.lead("aic_weibull_from_birth"),
    )
    columns = {"law": "Law"}
    for ending, origin in (("", f"from {settings.origin:g}"), ("_birth", "from birth")):
        columns[f"share_good{ending}"] = (f"≤ 2, {origin}", ".1%")
        columns[f"share_poor{ending}"] = (f"> 10, {origin}", ".1%")
    shares = aic.join(across.shares("aic_weibull_from_birth").add_suffix("_birth"))
    paper.table(
        "origin",
        shares.assign(law=shares.index),
        columns,
        caption="Shares by ΔAIC, with Weibull's age measured from each origin.",
        full="support",
    )

twice = settings.count_survivors_twice
if terms.kind is SURVIVORS:
    meaning = "The doubled count of survivors over the true one"
    factor = paper.headline(
        "double_count_factor", across.overview["double_count_factor"], meaning, ".2f"
    )
if ranked and has_triangles:
    paper.say(
        r"""
        **How survivors are counted.** The Kannisto-Thatcher files give a population for each of the
        two Lexis triangles of an age. The program published with @feehan2018 adds them, which gives
        $N'_z = 2 N_z$ less the deaths in the lower triangle. We observe that the HMD's deaths
        reproduce that paper's Table 3 with $N'$ and not with $N$; we have not seen its input files,
        and its author has not been asked. This study uses {used}. Here $N'$ is {factor} times $N$ at
        the first age, so it roughly halves every death rate. @tbl:survivors refits {name} both ways.
        """,
        used=maths("N'" if twice else "N"),
        factor=factor,
        name=example.name,
    )
other = "survivors_once" if twice else "survivors_twice"
if len(refitted := variants[variants["variant"] == other]):
    sides = [
        own.join(aic["share_good"]),
        refitted.join(across.shares(f"aic_{other}")["share_good"]),
    ]
    once, doubled = sides[::-1] if twice else sides
    columns = {"law": "Law"}
    for ending, mark in (("", maths("N")), ("_doubled", maths("N'"))):
        columns[f"log_likelihood{ending}"] = (md(r"$\ell$, {mark}", mark=mark), ",.1f")
        columns[f"delta_aic{ending}"] = (md("ΔAIC, {mark}", mark=mark), ",.1f")
        if many:
            columns[f"share_good{ending}"] = (md("Share, {mark}", mark=mark), percent)
    caption = "The fits with survivors counted once and nearly twice."
    if many:
        caption += f" A share is that of all the {terms.nouns} with ΔAIC ≤ 2."
    both = once.join(doubled.add_suffix("_doubled")).loc[own.index]
    placed = ranked and has_triangles
    paper.table("survivors", both, columns, caption=caption, full="variants", placed=placed)

# %%
status = results.table("fits")["status"]
limits = [
    how_fits_ended(count(len(status), "fit"), status.value_counts()),
    "The ages are taken to be correctly reported; overstated ages imitate a slowdown.",
]
if terms.period:
    limits.append(
        "In a calendar year the ages are different cohorts, so the best curve need not be one that any cohort follows."
    )
if terms.period and several:
    limits.append("Neighbouring years share most of their people, so they are not independent.")
if terms.has_counts and settings.folds and across.overview["dispersed"]:
    limits.append(
        "All the folds share whatever scatters an age's deaths, so cross-validation makes no allowance for dispersion."
    )
paper.say(
    """
    # Discussion

    {limits}

    The criteria judge a law over the ages fitted. They do not say which law extrapolates best, and
    a win for a law that can level off is not a test of whether mortality does. On counts of
    deaths, the `deceleration` study asks both questions.
    """,
    limits=" ".join(limits),
)
say_source_claims(paper)
paper.say(
    "## Conclusion\n\n{others} {conclusion}",
    conclusion=speaker.conclusion(),
    others=across.each_winner() if several and ranked and not many else "",
)

# %% [markdown]
# # Appendix: parameters and further figures {.unnumbered}

# %%
paper.say(
    "@tbl:parameters gives the estimates for {name}. Those of a law that does not fit only describe its curve.",
    name=example.name,
)
parameters = rows_of(results.table("parameters"), example.key)
caption = f"Parameters for {example.name}, with the age origin at {settings.origin:g}."
columns = {"name": "Law", "symbol": "Parameter", "estimate": ("Estimate", ".4g")}
if terms.has_counts:
    columns["dispersed_std_error"] = ("Std. error", ".2g")
    caption += " Errors are widened by any dispersion."
if terms.has_counts and settings.profile_intervals:
    columns |= {"dispersed_lower": ("Lower", ".3g"), "dispersed_upper": ("Upper", ".3g")}
    caption += f" So are the limits of the {percent(settings.level)} profile-likelihood intervals."
repeated = parameters["law"].duplicated()
shown = parameters.assign(
    name=parameters["law"].map(title).mask(repeated, ""),
    symbol=[maths(latex_symbol(name)) for name in parameters["parameter"]],
    status=parameters["status"].str.replace("_", " ").mask(repeated, ""),
)
columns["status"] = "Status"
paper.table("parameters", shown, columns, caption=caption, full="parameters", most=60)
show("profiles")
if many and terms.has_counts:
    show("delta_aic", "support_aic", "support_aic_by_population", "delta_bic", "support_bic")
if many:
    show("support_cv", "dendrogram")
