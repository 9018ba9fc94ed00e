# %%
import pandas as pd
from scipy.special import chdtrc

from mortflow.laws.names import latex_symbol, title
from mortflow.reports.markup import maths, md
from mortflow.reports.paper import open_paper
from mortflow.studies.model_selection.settings import Settings
from mortflow.tables.schedules import in_prose, keys_of, label, rows_of
from mortflow.wording import capital, count, listing, p_value, percent, plural, span

paper = open_paper(Settings)
settings, results = paper.settings, paper.results
fits, support = results.table("fits"), results.table("support")
variants, populations = results.table("variants"), results.table("populations")
rates = results.table("example_rates")

cohorts = int(populations["cohorts"].sum())
many = "support_aic" in paper.figures
key = dict(rates.iloc[0])
example = in_prose(key)
own = rows_of(fits, key).sort_values("aic_rank", kind="stable").set_index("law", drop=False)
own_parameters = rows_of(results.table("parameters"), key)
best = own.iloc[0]
laws = count(len(settings.laws), "law")
ages = f"{rates['age'].min():g} to {(rates['age'] + rates['width']).max() - 1:g}"


def names(chosen: "pd.Index[str] | list[str]") -> str:
    return listing(map(title, chosen))


def overall(criterion: str) -> pd.DataFrame:
    """Each law's shares over all cohorts, the most often supported first."""
    rows = support[(support["criterion"] == criterion) & (support["scope"] == "all")]
    ordered = rows.sort_values(["share_good", "share_poor"], ascending=[False, True], kind="stable")
    return ordered.set_index("law", drop=False)


def leaders(values: "pd.Series[float]") -> "pd.Index[str]":
    return values.index[values == values.max()]


# %% The findings, which the abstract, the text and the run's index share.
winners = own.index[own["delta_aic"] == 0]
supported = own.index[own["delta_aic"].between(0, 2, inclusive="right")]
rejected = own.index[own["delta_aic"] > 10]
paper.headline("cohorts", cohorts, "Cohorts compared")
paper.headline("example_best_law", names(winners), "The example cohort's best law by AIC")
lives = paper.headline("example_lives", rates["alive"].iloc[0], "The example cohort's size", ",.0f")
on_example = f"{names(winners)} {plural(len(winners), 'has', 'share')} the lowest AIC"
if len(supported):
    on_example += f", and {names(supported)} also {plural(len(supported), 'has', 'have')} substantial support."
elif len(others := own[own["delta_aic"] > 0]):
    on_example += (
        f"; the next law, {title(others.index[0])}, is {others['delta_aic'].iloc[0]:,.1f} behind."
    )
else:
    on_example += "."

aic = overall("aic")
findings = []
if many:
    first = leaders(aic["share_good"])
    share = paper.headline(
        "best_share", aic["share_good"].max(), "The largest share of cohorts with ΔAIC ≤ 2", ".0%"
    )
    paper.headline("best_law", names(first), "The law most often supported by AIC")
    runner_up = aic.drop(first).head(1)
    findings.append(
        f"{names(first)} {plural(len(first), 'has', 'have')} substantial support most often, in {share} of {count(cohorts, 'cohort')}"
        + "".join(
            f", followed by {title(law)} with {percent(good)}"
            for law, good in runner_up["share_good"].items()
        )
        + "."
    )
    if "gompertz" in aic.index:
        poor = paper.headline(
            "gompertz_rejected",
            aic.loc["gompertz", "share_poor"],
            "The share of cohorts in which Gompertz has ΔAIC > 10",
            ".0%",
        )
        findings.append(
            f"Gompertz, whose death rate rises at a steady pace, has essentially no support in {poor} of them."
        )
else:
    findings.append(f"For {example}, {on_example}" if cohorts > 1 else on_example)
    if "gompertz" in own.index and own.loc["gompertz", "delta_aic"] > 0:
        behind = own.loc["gompertz", "delta_aic"]
        verdict = (
            "substantial"
            if behind <= 2
            else "essentially no"
            if behind > 10
            else "some, but clearly less,"
        )
        gap = paper.headline(
            "gompertz_delta_aic", behind, "ΔAIC of Gompertz in the example cohort", ",.1f"
        )
        findings.append(
            f"Gompertz, whose death rate rises at a steady pace, has {verdict} support (ΔAIC = {gap})."
        )

# Pearson's test of the best law, on the ages with enough expected deaths and survivors for it.
fitted = rates[rates["law"] == best["law"]]
expected = fitted["alive"] * fitted["fitted_qx"]
tested = fitted[(expected >= 5) & (fitted["alive"] - expected >= 5)]
spare = len(tested) - (own_parameters["law"] == best["law"]).sum()
chi_square = (tested["residual"] ** 2).sum()
misfit = chdtrc(spare, chi_square) if spare > 0 else float("nan")
if misfit < 0.01 and not many:
    findings.append(
        f"Even the best law misses the deaths by more than chance would: its squared residuals are {chi_square / spare:.1f} times the binomial expectation."
    )

subject = count(cohorts, "cohort") if cohorts > 1 else example
paper.title(
    f"Which law fits {'old-age ' if settings.ages.first >= 60 else ''}mortality? {capital(laws)} on {subject}"
)
paper.abstract(
    """
    We fit {laws} of mortality by maximum likelihood to {subject} at ages {ages}, and compare
    them by information criteria{validation}. {findings}{doubled}
    """,
    laws=laws,
    subject=subject if cohorts > 1 else f"{subject} ({lives} lives)",
    ages=f"{settings.ages.first} to {settings.ages.last}" if cohorts > 1 else ages,
    validation=" and by cross-validation" if settings.folds else "",
    findings=" ".join(paper.finding(sentence) for sentence in findings),
    doubled=" Survivors are counted twice here, for replication only."
    if settings.count_survivors_twice
    else "",
)

# %% [markdown]
# # Introduction
#
# Through most of adult life the death rate rises by nearly the same factor each year, as
# Gompertz's law has it. Whether it keeps doing so at the highest ages matters for closing life
# tables, for pricing annuities and for theories of ageing. Laws that let the rise slow down have
# more parameters, so they can hardly fit worse; the question is whether they fit better than their
# extra freedom explains. We answer it by the method of @feehan2018.
#
# # Data

# %%
paper.data()
if settings.count_survivors_twice:
    paper.warn(
        "This study adds the populations of both Lexis triangles, to reproduce published figures. "
        "That counts survivors nearly twice, so its rates are about half of the true ones."
    )
if cohorts > 1:
    paper.say(
        "The cohorts range in size from {sizes} lives at the first age fitted (@tbl:populations).",
        sizes=span([populations["smallest"].min(), populations["largest"].max()], ",.0f"),
    )
    columns = {
        "population": "Population",
        "born": "Born",
        "cohorts": "Cohorts",
        "mean_size": ("Mean size", ",.0f"),
    }
    if populations["first_cohort"].isna().all():
        del columns["born"]
    if populations["mean_size_15_years_on"].any():
        columns["mean_size_15_years_on"] = (f"Mean size at {settings.ages.first + 15}", ",.0f")
    born = [span(years, ".0f") for years in populations[["first_cohort", "last_cohort"]].to_numpy()]
    paper.table(
        "populations",
        populations.assign(born=born).sort_values("cohorts", ascending=False, kind="stable"),
        columns,
        caption="The cohorts, each sex counted apart, and their mean size at the first age fitted.",
        full="populations",
    )

# %% [markdown]
# # Methods

# %%
paper.say(
    r"""
    Each law in @tbl:laws gives a hazard $\mu$ at $z$, the age less an origin of {origin:g}. The
    chance of dying in an age interval follows from the hazard integrated over it; for one year,

    $$ q_z = 1 - \exp\left(-\int_z^{z+1} \mu(t) \, dt\right). $$ {#eq:q}

    If $N_z$ people reach an age and $D_z$ of them die before the next, the log-likelihood is

    $$ \ell = \sum_z D_z \ln q_z + (N_z - D_z) \ln (1 - q_z). $$ {#eq:likelihood}

    We maximise it from many starts, among them the fits of the simpler laws that each law
    contains. For $k$ parameters and $N$ lives at the first age,

    $$ \mathrm{AIC} = -2 \ell + 2 k, \qquad \mathrm{BIC} = -2 \ell + k \ln N. $$ {#eq:criteria}

    ΔAIC and ΔBIC are a law's distance from the best law in the same cohort. Up to 2 is read as
    substantial support, and over 10 as essentially none [@burnham2002]. The sum of squared errors
    is per person, $\mathrm{SSE} = \sum_z D_z (1 - q_z)^2 + (N_z - D_z) q_z^2$, and carries no
    penalty for parameters.
    """,
    origin=settings.origin,
)
paper.laws("The laws compared.")
if settings.folds:
    paper.say(
        """
        For cross-validation, a cohort's people are split at random into {folds}. Each law is
        fitted without one fold and scored on it, in turn; its error is minus the log-likelihood
        of the people held out, summed over folds. All laws see the same folds.
        """,
        folds=count(settings.folds, "fold"),
    )
if {"logistic", "perks"} <= set(settings.laws):
    paper.say(
        "The logistic and Perks laws are one rising curve in different parameters, so they normally tie."
    )

# %% [markdown]
# # Results

# %%
if cohorts > 1:
    paper.say("## One cohort in full")
paper.say(
    """
    @fig:fits shows each law beside the observed rates of {example}, {lives} lives at age
    {age:g}, and @tbl:criteria ranks them. {on_example}{rejected} By BIC, which charges
    more for a parameter, the best {is_bic} {by_bic}.{by_validation}
    """,
    example=example,
    lives=lives,
    age=rates["age"].iloc[0],
    on_example=on_example,
    rejected=f" {names(rejected)} {plural(len(rejected), 'has', 'have')} essentially none."
    if len(rejected) and len(supported)
    else f" {names(rejected)} {plural(len(rejected), 'has', 'have')} essentially no support."
    if len(rejected)
    else "",
    is_bic=plural((own["delta_bic"] == 0).sum(), "is", "are"),
    by_bic=names(own.index[own["delta_bic"] == 0]),
    by_validation=f" Cross-validation favours {names(own.index[own['cv_rank'] == 1])}."
    if own["cv_rank"].notna().any()
    else "",
)
paper.figure("fits")
columns = {
    "law": "Law",
    "log_likelihood": (maths(r"\ell"), ",.1f"),
    "aic": ("AIC", ",.1f"),
    "delta_aic": ("ΔAIC", ",.1f"),
    "delta_bic": ("ΔBIC", ",.1f"),
    "sse": ("SSE", ",.2f"),
    "sse_rank": ("SSE rank", ".0f"),
}
if settings.folds:
    columns["cv_rank"] = ("CV rank", ".0f")
paper.table(
    "criteria",
    own,
    columns,
    caption=f"The laws for {example}, best AIC first. CV is cross-validation.",
    full="fits",
)

if spare > 0:
    paper.say(
        """
        The best of these laws need not be a good one. For {law}, Pearson's statistic is {statistic:,.1f} on
        {spare} degrees of freedom (*p* {p}; @fig:residuals). {verdict}
        """,
        law=title(best["law"]),
        statistic=chi_square,
        spare=int(spare),
        p=p_value(misfit).replace("<", "< ") if misfit < 0.001 else f"= {p_value(misfit)}",
        verdict=(
            "The deaths scatter more than the binomial model allows, as they do when a law misses the shape, when some calendar years are harsher than others, or when ages are misreported. The criteria then overstate the differences between laws, and the intervals are too narrow."
            if misfit < 0.01
            else "That is weak evidence of more scatter than the binomial model allows."
            if misfit < 0.05
            else "The deaths scatter no more than the binomial model allows."
        ),
    )
else:
    paper.say(
        "There are too few deaths to test how well the best law fits; @fig:residuals shows its residuals."
    )
paper.figure("residuals")

# %%
if many:
    bic, validation = overall("bic"), overall("cv")
    safest = leaders(-aic["share_poor"])
    paper.say(
        """
        ## Across cohorts

        A useful law often fits well and seldom fits badly. @fig:delta_aic shows how far each
        falls behind the best, and @fig:support_aic and @tbl:support count both outcomes. {first}
        {safest} {fail} least often, in {failures} of cohorts. By BIC the law most often supported
        is {by_bic} ({bic_share}; @fig:delta_bic and @fig:support_bic).
        """,
        first=findings[0],
        safest=names(safest),
        fail=plural(len(safest), "fails", "fail"),
        failures=percent(aic["share_poor"].min()),
        by_bic=names(leaders(bic["share_good"])),
        bic_share=percent(bic["share_good"].max()),
    )
    shares = aic.join(bic.add_suffix("_bic")).join(validation.add_suffix("_cv"))
    headings = {"": ("ΔAIC ≤ 2", "ΔAIC > 10"), "_bic": ("ΔBIC ≤ 2", "ΔBIC > 10")}
    if len(validation):
        headings["_cv"] = ("CV top two", "CV bottom two")
    columns = {"law": "Law"}
    for ending, (good, bad) in headings.items():
        columns |= {f"share_good{ending}": (good, ".1%"), f"share_poor{ending}": (bad, ".1%")}
    paper.figure("delta_aic")
    paper.figure("support_aic")
    paper.table(
        "support",
        shares,
        columns,
        caption="Shares of cohorts in which each law does well and badly.",
        full="support",
    )

    by_population = support.query(
        "criterion == 'aic' and scope == 'population' and law == 'gompertz' and cohorts > 20"
    )
    by_population = by_population.merge(populations[["population", "mean_size"]]).sort_values(
        "share_poor", kind="stable"
    )
    if "support_aic_by_population" in paper.figures:
        contrast = ""
        if by_population["share_poor"].nunique() > 1:
            low, high = by_population.iloc[0], by_population.iloc[-1]
            contrast = (
                f" Gompertz has essentially no support in {percent(high['share_poor'])} of the cohorts of {high['population']}, whose mean size is {high['mean_size']:,.0f}, "
                f"but in {percent(low['share_poor'])} of those of {low['population']}, whose mean size is {low['mean_size']:,.0f}."
            )
        paper.say(
            "@fig:support_aic_by_population gives the shares by population.{contrast} A larger cohort shows a smaller departure from a law, so such differences need not be differences in mortality.",
            contrast=contrast,
        )
        paper.figure("support_aic_by_population")
    if "dendrogram" in paper.figures:
        last = results.table("clusters").iloc[-1]
        smaller, larger = sorted((last["left"].split(), last["right"].split()), key=len)
        paper.say(
            "By their successes and failures, the laws divide first into {smaller} on one side and {larger} on the other (@fig:dendrogram).",
            smaller=names(smaller),
            larger=names(larger),
        )
        paper.figure("dendrogram")
    if len(validation):
        top = leaders(validation["share_good"])
        paper.say(
            """
            ## Cross-validation

            {top} {predicts} held-out people best or second best most often, in {share} of cohorts, and
            {bottom} {ranks} in the bottom two most often, in {worst} (@fig:cv_ranks and @fig:support_cv).
            On the leading law, cross-validation {agrees} AIC.
            """,
            top=names(top),
            predicts=plural(len(top), "predicts", "predict"),
            share=percent(validation["share_good"].max()),
            bottom=names(leaders(validation["share_poor"])),
            ranks=plural(len(leaders(validation["share_poor"])), "ranks", "rank"),
            worst=percent(validation["share_poor"].max()),
            agrees="agrees with" if set(top) & set(first) else "differs from",
        )
        paper.figure("cv_ranks")
        paper.figure("support_cv")
elif cohorts > 1 and "delta_aic" in paper.figures:
    paper.say(
        "## All cohorts\n\nThere are too few cohorts for shares to mean much. @tbl:winners gives the best law of each, and @fig:delta_aic the distances."
    )
    rows = [
        {
            "cohort": label(dict(group.iloc[0])),
            **{by: names(group.loc[group[by] == 0, "law"]) for by in ("delta_aic", "delta_bic")},
        }
        for _, group in fits.groupby(keys_of(fits))
    ]
    paper.table(
        "winners",
        pd.DataFrame(rows),
        {"cohort": "Cohort", "delta_aic": "Best by AIC", "delta_bic": "Best by BIC"},
        caption="The best law of each cohort.",
        full="fits",
    )
    paper.figure("delta_aic")

# %%
if "downsampling" in paper.figures:
    thinned = results.table("downsampling")
    medians = thinned.pivot_table(
        index="fraction", columns="law", values="delta_aic", aggfunc="median"
    )
    sizes = thinned.groupby("fraction")["lives"].mean()
    largest, smallest = (names(leaders(-medians.iloc[end])) for end in (-1, 0))
    paper.say(
        """
        ## If the cohort were smaller

        A ranking reflects the amount of data as well as the shape of mortality. @fig:downsampling
        refits {cohort} after keeping each member at random. With {most:,.0f} lives the
        lowest median ΔAIC belongs to {largest}; with about {fewest:,.0f} it {still}belongs to {smallest}.
        """,
        cohort=in_prose(dict(thinned.iloc[0])),
        most=sizes.iloc[-1],
        fewest=float(f"{sizes.iloc[0]:.2g}"),
        largest=largest,
        smallest=smallest,
        still="still " if largest == smallest else "",
    )
    paper.figure("downsampling")

# %% [markdown]
# # Two choices that move the results
#
# ## How survivors are counted

# %%
twice = settings.count_survivors_twice
other_name = "survivors_once" if twice else "survivors_twice"
other = rows_of(variants[variants["variant"] == other_name], key).set_index("law")
factor = populations["mean_size_by_other_count"].dot(populations["cohorts"]) / populations[
    "mean_size"
].dot(populations["cohorts"])
paper.say(
    r"""
    The Kannisto-Thatcher files give a population for each of the two Lexis triangles of an age.
    The program published with @feehan2018 adds them, which gives $N'_z = 2 N_z$ less the deaths in
    the lower triangle. We observe that the HMD's deaths reproduce that paper's Table 3 with $N'$
    and not with $N$; we have not seen its input files, and its author has not been asked. This
    study uses {used}. In these data $N'$ is {factor} times $N$ at the first age{assumed}, so it
    roughly halves every death rate. @tbl:survivors refits {example} both ways{shares}.
    """,
    used=maths("N'" if twice else "N"),
    factor=paper.headline(
        "double_count_factor",
        1 / factor if twice else factor,
        "The doubled count of survivors over the true one",
        ".2f",
    ),
    assumed=""
    if "lower_deaths" in results.dataset().table
    else " (they have no triangles, so half of each year's deaths are put in the lower one)",
    example=example,
    shares=", and gives the shares of all cohorts with substantial support" if many else "",
)
sides = [own.join(aic["share_good"]), other.join(overall(f"aic_{other_name}")["share_good"])]
once, doubled = sides[::-1] if twice else sides
columns = {"name": "Law"}
for ending, mark in (("", maths("N")), ("_doubled", maths("N'"))):
    columns[f"log_likelihood{ending}"] = (md(r"$\ell$, {mark}", mark=mark), ",.1f")
    columns[f"delta_aic{ending}"] = (md("ΔAIC, {mark}", mark=mark), ",.1f")
    if many:
        columns[f"share_good{ending}"] = (md("Share, {mark}", mark=mark), ".0%")
both = (
    once.join(doubled.add_suffix("_doubled"))
    .loc[own.index]
    .assign(name=[title(law) for law in own.index])
)
paper.table(
    "survivors",
    both,
    columns,
    caption="The fits with survivors counted once and nearly twice.",
    full="variants",
)
if many:
    best_once, best_doubled = (leaders(each["share_good"]) for each in (once, doubled))
    paper.say(
        "With survivors counted once, the law most often supported is {once}; counted twice, it is {still}{doubled}.",
        once=names(best_once),
        still="still " * (set(best_once) == set(best_doubled)),
        doubled=names(best_doubled),
    )

# %%
paper.say("## Where age is measured from")
from_birth = variants[variants["variant"] == "weibull_from_birth"]
if len(from_birth) and "weibull" in aic.index:
    moved = rows_of(from_birth, key).set_index("law")["delta_aic"]
    paper.say(
        """
        Moving the age origin only relabels the parameters of the other built-in laws, but it
        changes Weibull's curve. With the origin at {origin:g}, Weibull's ΔAIC for {example} is
        {here:,.1f}. With age measured from birth it is {there}{rank}.
        """,
        origin=settings.origin,
        example=example,
        here=own.loc["weibull", "delta_aic"],
        there=paper.headline(
            "weibull_from_birth",
            moved["weibull"],
            "The example's ΔAIC of Weibull from birth",
            ",.1f",
        ),
        rank=", the best of all" if moved["weibull"] == 0 else "",
    )
    if many:
        shifted = overall("aic_weibull_from_birth")
        paper.say(
            "Over all cohorts, Weibull has substantial support in {before} and essentially none in {poor_before}; measured from birth, in {after} and {poor_after} (@tbl:origin).",
            before=percent(aic.loc["weibull", "share_good"]),
            poor_before=percent(aic.loc["weibull", "share_poor"]),
            after=percent(shifted.loc["weibull", "share_good"]),
            poor_after=percent(shifted.loc["weibull", "share_poor"]),
        )
        columns = {"law": "Law"}
        for ending, origin in (("", f"from {settings.origin:g}"), ("_birth", "from birth")):
            columns |= {
                f"share_good{ending}": (f"≤ 2, {origin}", ".1%"),
                f"share_poor{ending}": (f"> 10, {origin}", ".1%"),
            }
        paper.table(
            "origin",
            aic.join(shifted.add_suffix("_birth")),
            columns,
            caption="Shares of cohorts by ΔAIC, with Weibull's age measured from each origin.",
            full="support",
        )
else:
    paper.say(
        "Of the built-in laws only Weibull's depends on the age origin, and it fits old ages badly when that is just before the first age. Here {state}.",
        state="age is measured from birth"
        if settings.origin == 0
        else "it is not among the laws fitted",
    )

# %% [markdown]
# # Limits

# %%
status = fits["status"].value_counts()
troubles = {
    "at_bound": "ended with a parameter at zero, where the law collapses onto a simpler one",
    "unidentified": "gave a curve but no definite parameters",
    "failed": "failed and could not be compared",
}
met = [f"{status[name]:,} {what}" for name, what in troubles.items() if name in status]
paper.say(
    """
    {statuses}

    The likelihood takes deaths to be independent and ages to be correctly reported. Overstated
    ages imitate a slowdown. The criteria compare laws over the ages fitted, where most of the
    weight lies with the youngest; they do not say which law extrapolates best, and a win for a law
    that can level off is not a test of whether mortality does. The `deceleration` study asks both questions.
    """,
    statuses=f"Of {count(len(fits), 'fit')}, {'; '.join(met)}. Such fits get no standard errors."
    + ("" if "failed" in status else " No fit failed.")
    if met
    else "Every fit converged to a maximum inside its parameters' range.",
)

# %% [markdown]
# # Appendix: parameters and further figures {.unnumbered}

# %%
paper.say(
    "@tbl:parameters gives the estimates for {example}. Standard errors come from the expected information. {profiles}",
    example=example,
    profiles=md(
        "The intervals come from the profile likelihoods of @fig:profiles, which need not be symmetric."
    )
    if "profiles" in paper.figures and settings.profile_intervals
    else "",
)
columns = {
    "name": "Law",
    "symbol": "Parameter",
    "estimate": ("Estimate", ".5g"),
    "std_error": ("Std. error", ".2g"),
}
if settings.profile_intervals:
    columns |= {"lower": ("Lower", ".4g"), "upper": ("Upper", ".4g")}
repeated = own_parameters["law"].duplicated()
shown = own_parameters.assign(
    name=own_parameters["law"].map(title).mask(repeated, ""),
    symbol=[maths(latex_symbol(name)) for name in own_parameters["parameter"]],
    status=own_parameters["status"].str.replace("_", " ").mask(repeated, ""),
)
paper.table(
    "parameters",
    shown,
    columns | {"status": "Status"},
    caption=f"Parameters for {example}, with the age origin at {settings.origin:g}"
    + (f", and {percent(settings.level)} intervals." if settings.profile_intervals else "."),
    full="parameters",
    most=60,
)
further = (
    ["delta_bic", "support_bic", "support_bic_by_population", "support_cv_by_population"]
    if many
    else []
)
for name in ["profiles", *further]:
    if name in paper.figures:
        paper.figure(name)
