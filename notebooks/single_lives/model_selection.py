# %%
from mortflow.fitting.lives.estimates import MISFIT_LEVEL
from mortflow.laws.names import symbol, title
from mortflow.reports.markup import maths
from mortflow.reports.paper import open_paper
from mortflow.studies.model_selection.findings import lead, leaders, names
from mortflow.studies.model_selection.lives_findings import Example
from mortflow.studies.model_selection.settings import Settings
from mortflow.tables.records import DEATHS_ONLY, has_latest_exit
from mortflow.tables.schedules import label
from mortflow.wording import capital, count, listing, p_value, percent, span

paper = open_paper(Settings)
settings, dataset, example = paper.settings, paper.results.dataset(), Example(paper.results)
winners, own, level = example.winners, example.fits, percent(settings.level)
laws = count(len(settings.laws), "law")

findings = example.findings()
if len(winners) > 1:
    findings[0] = f"The example is {example.name}. {findings[0]}"
if DEATHS_ONLY in dataset.about.warnings:
    findings.insert(0, DEATHS_ONLY)
paper.headline("cohorts", len(winners), "Groups compared")
paper.headline("example_best_law", names(leaders(-own["delta_aic"])), "The example's best by AIC")
paper.headline("example_deaths", example.summary["deaths"], "The example's deaths", ",.0f")
paper.title(f"Which law fits these lives? {capital(laws)} at exact ages")
paper.abstract(
    "We fit {laws} of mortality to {records} with {deaths}, at their exact ages from {ages}. {findings}",
    laws=laws,
    records=count(winners["records"].sum(), "record"),
    deaths=count(winners["deaths"].sum(), "death"),
    ages=span([winners["first_age"].min(), winners["last_age"].max()], ".1f"),
    findings=" ".join(map(paper.finding, findings)),
)

# %% [markdown]
# # Introduction
#
# A law of mortality says how the hazard of death changes with age. Laws that can bend have more parameters than Gompertz's straight
# line, so they can hardly fit worse; the question is whether they fit better than their extra freedom explains. We compare them as
# @feehan2018 does, but on single lives, which need no rounding to years of age. We also ask whether the best law fits at all, and
# whether it stays the best at older ages.
#
# # Data

# %%
paper.data()
if has_latest_exit(dataset.table):
    paper.say(
        "These lives are in the data only because they died while a register was open. Every estimate below allows for those who outlived it."
    )
if example.first_year():
    paper.warn(example.first_year())

# %%
paper.say(
    r"""
    # Methods

    Each law in @tbl:laws gives a hazard $\mu$ at $z$, the age less an origin of {origin:g}. A life seen from age $s$ to age $t$, with
    $d = 1$ if it died then, adds to the log-likelihood $\ell$

    $$ d \ln \mu(t) - H(s, t) - \ln \left( 1 - e^{-H(s, r)} \right), $$ {#eq:likelihood}

    times its weight. $H$ is the hazard integrated between two ages. The last term is for a life that had to die by age $r$ to be in
    the data, and is 0 for any other. With $k$ parameters and $n$ deaths, the criteria are

    $$ \mathrm{AIC} = -2 \ell + 2 k, \qquad \mathrm{BIC} = -2 \ell + k \ln n. $$ {#eq:criteria}

    A Δ is a law's distance from the best. Up to 2 is read as substantial support, and over 10 as essentially none [@burnham2002].
    A law *misses* if a log hazard that is a polynomial in age fits better, by a likelihood-ratio test at the {level} level.
    """,
    origin=example.parameters["age_origin"].iloc[0],
    level=percent(MISFIT_LEVEL),
)
paper.laws("The laws fitted.")
if settings.covariates:
    paper.say(
        "Each covariate ({names}) multiplies the hazard by the same factor at every age, its *hazard ratio*. The law is then the hazard "
        "where each number is 0 and each category is at its first level. {references}",
        references=example.references(),
        names=listing(f"“{name}”" for name in settings.covariates),
    )
if settings.folds:
    paper.say(
        "In cross-validation (CV), the people are split at random into {folds}, each with all their spells. Every law is fitted without "
        "a fold and scored by that fold's log-likelihood.",
        folds=count(settings.folds, "fold"),
    )

# %%
paper.say(
    """
    # Results

    @fig:fits sets each law beside the hazard of {name}, and @tbl:criteria gives the criteria. {ranking} {bic} {size} {fit} {ages}
    """,
    name=example.name,
    ranking=example.ranking(),
    bic=f"BIC points to {lead(own['delta_bic'])}." if len(own) > 1 else "",
    size=example.size(),
    fit=example.fit(),
    ages=example.ages(),
)
paper.figure("fits")
columns = {"law": "Law", "log_likelihood": (maths(r"\ell"), ",.1f")}
columns |= {"delta_aic": ("ΔAIC", ",.1f"), "delta_bic": ("ΔBIC", ",.1f")}
if own["cv_error"].lt(float("inf")).any():
    columns["delta_cv"] = ("ΔCV", ",.1f")
if own["later_age"].notna().any():
    columns["later_delta_aic"] = (f"ΔAIC from {own['later_age'].iloc[0]:.0f}", ",.1f")
paper.table(
    "criteria",
    own,
    columns | {"shape_p_value": ("p, shape", p_value)},
    caption=f"The laws for {example.name}. ΔCV is on the scale of ΔAIC. A small p counts against the law.",
    full="fits",
)
if example.summary["status"] not in ("unidentified", "failed"):
    paper.say("@tbl:parameters gives the parameters of {law}.", law=title(example.best))
    paper.table(
        "parameters",
        example.parameters[example.parameters["law"] == example.best],
        {"parameter": ("Parameter", symbol), "estimate": ("Estimate", ".4g")}
        | {
            "std_error": ("Std. error", ".3g"),
            "lower": ("Lower", ".4g"),
            "upper": ("Upper", ".4g"),
        },
        caption=f"{title(example.best)} for {example.name}, with {level} profile-likelihood intervals.",
        full="parameters",
    )

# %%
if settings.covariates:
    paper.say(
        "## Covariates\n\n{found} {by_law} A ratio describes an association, and need not be an effect.",
        found=example.covariates(),
        by_law=example.ratios_by_law(),
    )
if "ratios" in paper.figures:
    paper.say(
        "@fig:ratios draws the ratios; a covariate's parameter is the logarithm of its ratio."
    )
    paper.figure("ratios")
if len(winners) > 1:
    paper.say(
        "## All groups\n\n@tbl:winners has each group's best law. {across}", across=example.across()
    )
    paper.table(
        "winners",
        winners.assign(group=[capital(label(row)) for _, row in winners.iterrows()]),
        {"group": "Group", "deaths": ("Deaths", ",.0f"), "best_law": ("By AIC", title)}
        | {"best_by_bic": ("By BIC", title), "laws_supported": "Laws within 2", "fit": "Fit"},
        caption="The best law in each group, and whether it fits.",
        full="winners",
    )

# %% [markdown]
# # Discussion
#
# The likelihood takes lives as independent, and their ages as true. Entering or leaving alive must say nothing about a life's
# health. Unlike counts, single lives give no measure of scatter beyond chance, so shocks that strike many at once make the criteria
# and intervals too sharp. A law that fits these ages need not hold beyond them.

# %%
paper.say("## Conclusion\n\n{text}", text=" ".join(findings))
