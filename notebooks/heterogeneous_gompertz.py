# %%
from collections.abc import Iterator

import pandas as pd

from mortflow.figures.shown_schedules import featured, in_order
from mortflow.fitting.mixtures import NEARLY_AS_GOOD
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.reports.source_claims import say_source_claims
from mortflow.studies.heterogeneous_gompertz.checks import CLEAR_MARGIN, DOUBTS, NOTABLE_SHARE
from mortflow.studies.heterogeneous_gompertz.figures.shown import (
    MODELS,
    OBJECTIVES,
    leading,
    leading_objective,
)
from mortflow.studies.heterogeneous_gompertz.settings import Settings
from mortflow.tables.schedules import label, rows_of
from mortflow.wording import capital, count, listing, number, out_of, p_value, percent, plural, span

paper = open_paper(Settings)
settings, form = paper.settings, paper.settings.forms[0]
every_fit = paper.results.table("fits")
fits = leading(every_fit, settings, every_model=True)
chosen = leading(every_fit, settings).query("chosen")
key = featured(chosen, 1)[0]
best = rows_of(chosen, key).iloc[0]
groups = rows_of(leading(paper.results.table("subpopulations"), settings), key)
groups = groups[groups["groups"] == best["groups"]]
every_check = paper.results.table("checks")
checks = leading(every_check, settings)
check = rows_of(checks, key).iloc[0]
frailty = leading(paper.results.table("frailty"), settings, every_model=True)
variances = frailty[frailty["parameter"] == "sigma2"]
objectives = set(every_fit["objective"])
lives = "births" if best["age_origin"] == 0 else f"those alive at {best['age_origin']:g}"
so_many = count(best["groups"], "subpopulation")
DOUBT_WORDS = {
    "at_edge": "edge",
    "graduated": "graduated",
    "in_waves": "waves",
    "few_rates": "few rates",
    "close_rival": "close rival",
    "unconfirmed": "unconfirmed",
}


def reasons() -> Iterator[str]:
    """Why the number is not determined for the schedule that the paper leads with."""
    if check["at_edge"] and check["most_tried"] < settings.groups:
        yield f"BIC is lowest with {so_many}, the most that so few rates can carry."
    elif check["at_edge"]:
        yield f"BIC is lowest with {so_many}, the most that were tried."
    else:
        yield f"BIC is lowest with {so_many}."
    if check["graduated"]:
        yield "The rates are graduated or projected, so BIC does not apply."
    elif check["in_waves"]:
        yield "The residuals run in waves, as in a graduated table or a misfit, so BIC does not apply."
    if check["few_rates"]:
        yield f"With {best['parameters']:.0f} parameters for {best['ages']:.0f} rates, that model may be fitting chance."
    if check["close_rival"]:
        yield f"With {count(check['rival_groups'], 'subpopulation')} it is only {number(check['rival_behind'], '.1f')} higher."
    if check["unconfirmed"]:
        yield "The search may have missed a better fit."


def on_the_number() -> str:
    if check["determined"]:
        return f"For {label(key)}, BIC prefers {so_many} in the {form} form."
    return " ".join(
        [f"For {label(key)}, the number of subpopulations is not determined.", *reasons()]
    )


def on_the_largest() -> str:
    share, low, high = (percent(check[f"largest_share{end}"], 1) for end in ("", "_low", "_high"))
    if check["largest_share_varies"]:
        return f"In the {form} mixtures of that size that we found to fit nearly as well, the largest subpopulation holds from {low} to {high} of {lives}."
    if check["determined"]:
        return f"The largest subpopulation holds {share} of {lives}."
    return f"In the best {form} mixture the largest subpopulation holds {share} of {lives}, which describes the curve and not the people."


def on_the_other_form() -> Iterator[str]:
    others = rows_of(leading(every_check, settings, every_model=True), key).query("model != @form")
    for other in others.to_dict("records"):
        has = f"{count(other['groups'], 'subpopulation')}, the largest with {percent(other['largest_share'], 1)}"
        if not (check["bic_applies"] and other["bic_applies"]):
            yield f"In the {other['model']} form the lowest BIC comes with {has}."
        elif check["worse_form"]:
            yield f"The {other['model']} form fits better, by {number(check['behind_best_form'], ',.1f')} in BIC, with {has}."
        elif other["worse_form"]:
            yield f"The {other['model']} form fits worse, by {number(other['behind_best_form'], ',.1f')} in BIC."
        else:
            yield f"The {other['model']} form fits about as well, with {has}."


def on_other_schedules() -> str:
    settled = checks[checks["determined"]]
    where = out_of(len(settled), len(checks), "schedule")
    if settled.empty:
        return f"The number of subpopulations is determined in {where}."
    return f"The number of subpopulations is determined in {where}, where it is {span(settled['groups'])}."


def on_the_undying() -> Iterator[str]:
    fading = checks[checks["many_fading"]]
    if fading.empty:
        return
    most = fading.loc[fading["fading_share"].idxmax()]
    yield (
        f"In the mixture fitted to {label(most)}, {percent(most['fading_share'])} of the living at {most['last_age']:g} have a "
        "risk that falls with age, so it is no evidence on why old-age mortality slows."
    )
    if len(fading) > 1:
        yield f"That share is {percent(NOTABLE_SHARE)} or more in {out_of(len(fading), len(checks), 'schedule')}."


def on_frailty() -> Iterator[str]:
    """BIC is quoted only where it applies, and where frailty is more than a Gompertz line."""
    fitted = checks.dropna(subset="frailty_behind")
    collapsed = fitted["frailty_collapses"]
    if len(checks) == 1 and collapsed.any():
        yield "Gamma frailty collapses to a single Gompertz line."
    elif collapsed.any():
        yield f"Gamma frailty collapses to a single Gompertz line in {out_of(collapsed.sum(), len(checks), 'schedule')}."
    behind = fitted["frailty_behind"][fitted["bic_applies"] & ~collapsed]
    wins = (behind < 0).sum()
    if len(checks) > 1 and len(behind):
        yield f"BIC can compare gamma frailty with the best {form} mixture in {count(len(behind), 'schedule')}, and prefers frailty in {wins or 'none'}."
    elif wins:
        yield f"Gamma frailty has a lower BIC than any {form} mixture."
    elif len(behind):
        yield f"Gamma frailty has a higher BIC than the best {form} mixture."


subject = label(key) if len(chosen) == 1 else paper.results.dataset().about.title
paper.title(f"Gompertz subpopulations: {subject}")
paper.headline(
    "subpopulations",
    best["groups"] if check["determined"] else "not determined",
    f"The number of subpopulations for {label(key)}",
    ".0f",
)
paper.headline(
    "lowest_bic_groups",
    best["groups"],
    f"Subpopulations in the {form} mixture with the lowest BIC",
    ".0f",
)
paper.headline("rss", best["rss"], "That model's residual sum of squares on ln m", ".4f")
paper.headline("bic", best["bic"], "That model's BIC", ".2f")
findings = [on_the_number()]
if best["groups"] > 1:
    findings.append(" ".join([on_the_largest(), *on_the_other_form()]))
by_counts = rows_of(every_check, key).query("model == @form and objective == 'poisson'")
findings += [
    f"By the Poisson likelihood, which allows for chance in the counts, BIC is lowest with {count(other, 'subpopulation')}."
    for other in by_counts["groups"]
    if other != best["groups"]
]
if len(checks) > 1:
    findings.append(on_other_schedules())
findings += filter(None, [" ".join(on_the_undying()), *on_frailty()])
paper.abstract(
    """
    Death rates fall in childhood, bulge in youth and slow down in old age. A mixture of
    subpopulations can do all that even if each follows Gompertz's law. We fit mixtures of up to
    {most} to {schedules}, beside a model of continuous frailty. {findings}
    """,
    most=count(every_fit["groups"].max(), "subpopulation"),
    schedules=count(len(chosen), "mortality schedule"),
    findings=" ".join(paper.finding(sentence) for sentence in findings),
)

# %% [markdown]
# # Introduction
#
# Gompertz's law, a death rate that rises by the same factor every year, holds only in mid-life. One
# explanation for the rest is that people differ: as the frailer die, the mix changes, and the
# population's rate bends though nobody's own does [@avraam2013; @christopher2022]. We ask how well
# a few such subpopulations describe the data, and whether the data say how many there are.
#
# # Data

# %%
paper.data()
paper.say(
    "We fit the closed age groups within ages {ages}: {used} of them per schedule. {left_out}",
    ages=span(settings.ages),
    used=span(chosen["ages"]),
    left_out=f"In all, {count(chosen['ages_left_out'].sum(), 'other')} had no usable rate and took no part."
    if chosen["ages_left_out"].any()
    else "",
)
if settings.q_as_m:
    paper.warn(
        "Probabilities of dying are fitted as if they were death rates, which understates old-age mortality."
    )
if len(left_out := paper.results.table("left_out")):
    paper.warn(f"Too few rates to fit, and left out: {listing(left_out.apply(label, axis=1), 6)}.")
if failed := (every_fit["status"] == "failed").sum():
    paper.warn(
        f"{capital(count(failed, 'fit'))} failed, and took no part in the choice of a model."
    )

# %% [markdown]
# # Methods
#
# The model is that of @avraam2013, as @christopher2022 applies it. There are $K$ subpopulations,
# with shares $\rho_j$ that sum to 1 at the first age. After $z$ whole years, subpopulation $j$ has
#
# $$ m_j(z) = m_{0,j} \, e^{\beta_j z}, \qquad q_j(z) = \min\left(1, \frac{m_j}{1 + m_j / 2}\right), $$ {#eq:group}
#
# and its survivors are $S_j(z) = \rho_j \prod_{y < z} (1 - q_j(y))$. The whole population has
#
# $$ q(z) = \frac{\sum_j S_j q_j}{\sum_j S_j}, \qquad m(z) = \frac{q}{1 - q / 2}. $$ {#eq:whole}
#
# The frail die first, so the whole can fall with age while every part rises
# (@fig:two_subpopulations). The cap at 1 in @eq:group is ours: without it a rate above 2 leaves
# negative survivors. That is the *discrete* form. The *continuous* form needs no cap: each
# subpopulation has hazard $m_j$ at exact ages, and $S_j = \rho_j \exp(-\int_0^z m_j)$. *Gamma
# frailty* replaces the few groups with a continuum, of mean 1 and variance $\sigma^2$:
#
# $$ \mu(z) = \frac{\alpha e^{\beta z}}{1 + \sigma^2 \alpha (e^{\beta z} - 1) / \beta}. $$ {#eq:frailty}

# %%
paper.figure("two_subpopulations")
if "log_squares" in objectives:
    paper.say(
        r"""
        We fit by least squares on $\ln m$, and compare models on $n$ ages by
        $\mathrm{BIC} = n \ln(\mathrm{RSS} / n) + k \ln n$, where a mixture has $k = 3K - 1$ parameters.
        """
    )
if "poisson" in objectives:
    paper.say(
        r"""
        The Poisson likelihood $L$ weighs each age by its deaths and keeps ages with none. Its
        criterion is $\mathrm{BIC} = -2 \ln L + k \ln n$, with $n$ ages and $k$ parameters.
        """
    )
paper.say(
    """
    The loss has many local minima. Each search starts from random mixtures and from the best fits
    with one subpopulation fewer, so the loss never rises with $K$. It then swaps one subpopulation
    of the leading fits for a random one, {starts} times a round, while that helps. A best fit that
    too few starts reached is *unconfirmed*. Subpopulations are numbered by their median age at
    death, youngest first.

    The lowest BIC determines $K$ only if it passes these checks. A larger $K$ was tried (else
    *edge*). The rates are not *graduated*, and the signs of the residuals do not run in *waves*,
    by a runs test at 1%. There are three rates for each parameter (else *few rates*). Every other
    $K$ is {margin} or more behind (else *close rival*). Neither this fit nor one with a neighbouring
    $K$ is unconfirmed. A fit is *nearly as good* as the best if its log-likelihood is within {near},
    taking errors as normal for least squares.
    """,
    starts=settings.starts,
    margin=number(CLEAR_MARGIN),
    near=number(NEARLY_AS_GOOD),
)

# %% [markdown]
# # Results
#
# ## How many subpopulations

# %%
paper.say(
    """
    We describe the {form} form, fitted by {objective} (@tbl:fits and @fig:criteria). {number}
    {other} @fig:ladder shows what each subpopulation adds.
    """,
    form=form,
    objective=OBJECTIVES[leading_objective(settings)],
    number=on_the_number(),
    other=" ".join(on_the_other_form()),
)
order = {model: place for place, model in enumerate([*settings.forms, "gamma_frailty"])}
shown = rows_of(fits, key).sort_values("model", key=lambda models: models.map(order), kind="stable")
paper.table(
    "fits",
    shown.assign(agreement=shown["agreed"].astype(str) + " of " + shown["starts"].astype(str)),
    {
        "model": ("Model", MODELS.get),
        "groups": (md("$K$"), ".0f"),
        "parameters": md("$k$"),
        "rss": ("RSS", ".5g"),
        "bic": ("BIC", ",.2f"),
        "delta_bic_in_form": ("ΔBIC in form", ",.1f"),
        "agreement": "Starts at best",
        "status": ("Status", lambda status: status.replace("_", " ")),
    },
    caption=f"Every model for {label(key)}. ΔBIC compares the mixtures of one form. Only the leading starts are run to the end, so more might have "
    "reached the best. An unidentified fit has a definite curve, but parameters that can move without changing it.",
    full="fits",
)
paper.figure("criteria")
paper.figure("ladder")

# %%
paper.say("@tbl:preferred puts the lowest BIC of each schedule to the checks.")
in_form = every_check[every_check["model"] == form]
listed = pd.concat(
    [rows_of(in_form, each) for each in in_order(featured(chosen, 12 // len(objectives)))]
)
columns = {"schedule": "Schedule"}
if len(objectives) > 1:
    columns["objective"] = ("Fitted by", {"log_squares": "Least squares", "poisson": "Poisson"}.get)
paper.table(
    "preferred",
    listed.assign(
        schedule=listed.apply(label, axis=1),
        doubts=[
            ", ".join(DOUBT_WORDS[doubt] for doubt in DOUBTS if row[doubt]) or "none"
            for row in listed.to_dict("records")
        ],
        largest=[
            span(ends, ".0%")
            for ends in listed[["largest_share_low", "largest_share_high"]].to_numpy()
        ],
    ),
    columns
    | {
        "groups": (md("$K$"), ".0f"),
        "doubts": "Doubts",
        "largest": "Largest",
        "never_dying": ("Never die", lambda share: percent(share, 2)),
        "fading_share": ("Falling risk", percent),
    },
    caption=f"The {form} mixtures with the lowest BIC. The number is determined only where there is no doubt. "
    "“Largest” is the largest subpopulation’s share at the first age, over the fits found that are nearly as good. "
    "“Never die” is the share at that age whom the model lets live for ever, and “falling risk” the share of the "
    "living at the last age whose risk falls with age."
    + (f" It shows {len(listed)} of {len(in_form)} rows." if len(listed) < len(in_form) else ""),
    full="checks",
)
if "choices" in paper.figures:
    paper.say("@fig:choices counts the choices over all schedules.")
    paper.figure("choices")

# %% [markdown]
# ## The subpopulations

# %%
paper.say(
    """
    @tbl:groups lists the subpopulations of the {form} mixture with the lowest BIC. {largest}
    @fig:fits draws each one's line, and @fig:shares its share of the living.
    """,
    form=form,
    largest=on_the_largest() if best["groups"] > 1 else "It has only one.",
)
if check["never_dying"] > 0 and (groups["beta"][groups["beta_identified"]] < 0).any():
    paper.say(
        """
        A negative slope is a risk that fades with age. The model then lets {never} of {lives} live
        for ever, and such subpopulations are {fading} of the living at {age:g}. It should not be
        carried beyond the fitted ages.
        """,
        never=percent(check["never_dying"], 2),
        lives=lives,
        fading=percent(check["fading_share"]),
        age=check["last_age"],
    )
if len(brief := groups[~groups["beta_identified"]]):
    paper.say(
        "{which} out almost at once, so the data cannot determine {whose}, which the table omits.",
        which=f"{plural(len(brief), 'Subpopulation')} {listing(brief['subpopulation'])} {plural(len(brief), 'dies', 'die')}",
        whose=plural(len(brief), "its slope", "their slopes"),
    )
ERRORS = {
    "ok": "Standard errors hold near this minimum only, and only for independent residuals.",
    "unconfirmed": "The fit may not be the best, so it has no standard errors.",
}
columns = {"subpopulation": md("$j$")}
for name, symbol in {"rho": md(r"$\rho$"), "m0": md("$m_0$"), "beta": md(r"$\beta$")}.items():
    columns[name] = (symbol, ".4g")
    if groups[f"{name}_std_error"].notna().any():
        columns[f"{name}_std_error"] = ("s.e.", ".2g")
paper.table(
    "groups",
    groups.assign(beta=groups["beta"].where(groups["beta_identified"])),
    columns | {"median_age": ("Median age", ".1f")},
    caption=f"The subpopulations of {label(key)}: shares and rates at age {best['age_origin']:g}, and median ages at death. "
    + ERRORS.get(best["status"], "The fit is not identified, so it has no standard errors."),
    full="subpopulations",
)
paper.figure("fits")
paper.figure("shares")

# %% [markdown]
# ## Residuals and gamma frailty

# %%
paper.say(
    r"""
    The mixture misses $\ln m$ by {typical:.3f} in root mean square, and most at age {age},
    by {worst:+.2f} (@fig:residuals).
    """,
    typical=check["rms_residual"],
    age=number(check["worst_age"]),
    worst=check["worst_residual"],
)
if pd.notna(check["runs_p_value"]):
    paper.say(
        "Its residuals form {runs} above and below the curve. The chance of so few, were they independent, is {p}.",
        runs=count(check["runs"], "run"),
        p=p_value(check["runs_p_value"]),
    )
if len(own := rows_of(fits, key).query("model == 'gamma_frailty'").dropna(subset="bic")):
    variance = rows_of(variances, key)["estimate"].iloc[0]
    paper.say(
        """
        Gamma frailty has a BIC of {bic:,.1f} against the mixture's {mixture:,.1f}. {caution} Its variance is
        estimated at {variance}. Its hazard moves one way only, so it cannot follow a curve that
        falls and then rises.
        """,
        bic=own["bic"].iloc[0],
        mixture=best["bic"],
        caution=""
        if check["bic_applies"]
        else "As BIC does not apply here, that is a description and no test.",
        variance="0, which makes it a single Gompertz line"
        if variance == 0
        else number(variance, ".3g"),
    )
paper.figure("residuals")

# %% [markdown]
# # Discussion
#
# The subpopulations describe the curve; they do not show that people belong to such groups. Other
# mixtures draw almost the same curve, and no search can prove that its minimum is the lowest.
#
# BIC treats the residuals as independent noise. A graduated table has had its noise smoothed away,
# so BIC goes on rewarding subpopulations that only retrace the graduation, and standard errors
# mean little. In raw data, least squares gives an age with few deaths the same weight as one with
# thousands, and a small subpopulation can be spent on a chance bump.

# %%
if "cohort" not in fits:
    paper.say(
        "A period table joins the ages of many different cohorts, whereas selection acts within each. "
        "The model reads the table as if it were one cohort."
    )
say_source_claims(paper)

# %% [markdown]
# ## Conclusion

# %%
mixture = f"We described the death rates of {label(key)} as a mixture of hidden subpopulations, each with a rate that changes by a steady factor with age."
if check["determined"]:
    verdict = f"A mixture with {so_many} does clearly better than one of any other size tried, with parameters charged for. That is a fact about the curve, and no proof that such groups exist."
else:
    verdict = "The data do not say how many there are. The mixture can serve as a curve, but its shares and slopes should not be quoted as facts about people."
others = [on_other_schedules()] if len(checks) > 1 else []
if others and not checks["determined"].any():
    rest = [label(row) for row in checks.to_dict("records") if label(row) != label(key)]
    others = [f"The same holds for {listing(rest, 3)}."]
paper.say("{conclusion}", conclusion=" ".join([mixture, verdict, *others, *on_the_undying()]))
