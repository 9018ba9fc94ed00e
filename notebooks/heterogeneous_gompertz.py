# %%
import pandas as pd

from mortflow.figures.shown_schedules import featured, in_order
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.studies.heterogeneous_gompertz.figures.preferred_fits import (
    MODELS,
    OBJECTIVES,
    leading,
    leading_objective,
)
from mortflow.studies.heterogeneous_gompertz.settings import Settings
from mortflow.tables.schedules import keys_of, label, rows_of
from mortflow.wording import capital, count, listing, number, percent, plural, span

paper = open_paper(Settings)
settings, form = paper.settings, paper.settings.forms[0]
every_fit = paper.results.table("fits")
fits = leading(every_fit, settings, every_model=True)
chosen = leading(every_fit, settings).query("chosen")
key = featured(chosen, 1)[0]
best, ladder = rows_of(chosen, key).iloc[0], rows_of(leading(every_fit, settings), key)
groups = rows_of(leading(paper.results.table("subpopulations"), settings), key)
groups = groups[groups["groups"] == best["groups"]]
largest = groups.loc[groups["rho"].idxmax()]
frailty = fits[fits["model"] == "gamma_frailty"].merge(
    chosen, on=keys_of(fits), suffixes=("", "_mixture")
)
lives = "births" if best["age_origin"] == 0 else f"those alive at {best['age_origin']:g}"

subject = label(key) if len(chosen) == 1 else paper.results.dataset().about.title
paper.title(f"Gompertz subpopulations: {subject}")
paper.headline(
    "subpopulations", best["groups"], f"Subpopulations that BIC prefers for {label(key)}", ".0f"
)
paper.headline("rss", best["rss"], "That model's residual sum of squares on ln m", ".4f")
paper.headline("bic", best["bic"], "That model's BIC", ".2f")
findings = [
    f"For {label(key)}, BIC prefers {count(best['groups'], 'subpopulation')}"
    + (", the most that were tried" if best["groups"] == ladder["groups"].max() else "")
    + (f"; the largest holds {percent(largest['rho'], 1)} of {lives}." if len(groups) > 1 else ".")
]
if best["groups"] > 1 and best["ages"] < 3 * best["parameters"]:
    findings.append(
        f"With {best['parameters']:.0f} parameters for {best['ages']:.0f} rates, that model may be fitting chance."
    )
by_counts = rows_of(every_fit, key).query("chosen and model == @form and objective == 'poisson'")
findings += [
    f"By the Poisson likelihood, which allows for chance in the counts, it prefers {count(other, 'subpopulation')}."
    for other in by_counts["groups"]
    if other != best["groups"]
]
if len(chosen) > 1:
    findings.append(
        f"Over the {count(len(chosen), 'schedule')}, it prefers from {span(chosen['groups'])}."
        if chosen["groups"].nunique() > 1
        else "It prefers the same number for every schedule."
    )
if len(frailty):
    wins = (frailty["bic"] < frailty["bic_mixture"]).sum()
    findings.append(
        f"By BIC, gamma frailty does {'better' if wins else 'no better'} than the preferred mixture."
        if wins in (0, len(frailty))
        else f"By BIC, gamma frailty does better than the preferred mixture in {count(wins, 'schedule')}."
    )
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
# # Data

# %%
paper.data()
paper.say(
    "We fit the closed age groups within ages {ages}: {used} of them per schedule. {left_out}",
    ages=str(settings.ages),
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
objectives = set(every_fit["objective"])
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
    The loss has many local minima. Each search starts from random mixtures and from the best fit
    with one subpopulation fewer, so the loss never rises with $K$. It then swaps one subpopulation
    at a time for a random one, {starts} times a round, while that helps. Subpopulations are
    numbered by their median age at death, youngest first.
    """,
    starts=settings.starts,
)

# %% [markdown]
# # Results
#
# ## How many subpopulations

# %%
rivals = ladder[~ladder["chosen"] & ladder["bic"].notna()]
paper.say(
    """
    By {objective}, BIC prefers {groups} in the {form} form for {which} (@tbl:fits and
    @fig:criteria). {margin} @fig:ladder shows what each one adds. {more}
    """,
    objective=OBJECTIVES[leading_objective(settings)],
    form=form,
    more=md("@tbl:preferred sets the preferred models side by side.")
    if len(chosen) > 1 or len(objectives) > 1
    else "",
    groups=count(best["groups"], "subpopulation"),
    which=label(key),
    margin=f"The next best has {count(rivals.loc[rivals['bic'].idxmin(), 'groups'], 'subpopulation')}, "
    f"and a BIC higher by {number(rivals['bic'].min() - best['bic'], ',.1f')}."
    if len(rivals)
    else "",
)
shown = rows_of(fits, key)
paper.table(
    "fits",
    shown.assign(agreement=shown["agreed"].astype(str) + " of " + shown["starts"].astype(str)),
    {
        "model": ("Model", MODELS.get),
        "groups": (md("$K$"), ".0f"),
        "parameters": md("$k$"),
        "rss": ("RSS", ".5g"),
        "bic": ("BIC", ",.2f"),
        "delta_bic": ("ΔBIC", ",.1f"),
        "agreement": "Starts at best",
        "status": ("Status", lambda status: status.replace("_", " ")),
    },
    caption=f"Every model for {label(key)}. Only the leading starts are run to the end, so more might have "
    "reached the best. An unidentified fit has a definite curve, but parameters that can move without changing it.",
    full="fits",
)
paper.figure("criteria")
paper.figure("ladder")

# %%
if len(chosen) > 1 or len(objectives) > 1:
    preferred, index = every_fit[every_fit["chosen"]], [*keys_of(every_fit), "objective"]
    listed = pd.concat(
        [rows_of(preferred, each) for each in in_order(featured(chosen, 12 // len(objectives)))]
    )
    wide = listed.pivot(index=index, columns="model", values=["groups", "bic"])
    wide = wide.set_axis(["_".join(names) for names in wide.columns], axis=1).reset_index()
    columns = {"schedule": "Schedule"}
    if len(objectives) > 1:
        columns["objective"] = (
            "Fitted by",
            {"log_squares": "Least squares", "poisson": "Poisson"}.get,
        )
    for name in settings.forms:
        columns[f"groups_{name}"] = (md("{form} $K$", form=MODELS[name]), ".0f")
        columns[f"bic_{name}"] = ("BIC", ",.1f")
    columns["bic_gamma_frailty"] = ("Frailty BIC", ",.1f")
    paper.table(
        "preferred",
        wide.assign(schedule=wide.apply(label, axis=1)).reindex(columns=list(columns)),
        columns,
        caption="The preferred mixtures beside gamma frailty. BIC is comparable only within a row."
        + (" A selection of the schedules is shown." if len(listed) < len(preferred) else ""),
        full="fits",
    )
if "choices" in paper.figures:
    paper.say("@fig:choices counts the choices over all schedules.")
    paper.figure("choices")

# %% [markdown]
# ## The subpopulations

# %%
paper.say(
    r"""
    @tbl:groups lists the preferred model's subpopulations. The largest starts with {share} of
    {lives}, and its slope is $\beta$ = {beta:.4f}. @fig:fits draws each one's line, and
    @fig:shares its share of the living.
    """,
    share=percent(largest["rho"], 1),
    lives=lives,
    beta=largest["beta"],
)
if (groups["beta"][groups["beta_identified"]] < 0).any():
    paper.say(
        "A negative slope is a risk that fades with age. The model then lets a few of that subpopulation "
        "live for ever, so it should not be carried beyond the fitted ages."
    )
if len(brief := groups[~groups["beta_identified"]]):
    paper.say(
        "{which} out almost at once, so the data cannot determine {whose}, which the table omits.",
        which=f"{plural(len(brief), 'Subpopulation')} {listing(brief['subpopulation'])} {plural(len(brief), 'dies', 'die')}",
        whose=plural(len(brief), "its slope", "their slopes"),
    )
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
    + (
        "Standard errors hold near this minimum only."
        if best["status"] == "ok"
        else "The fit is not identified, so it has no standard errors."
    ),
    full="subpopulations",
)
paper.figure("fits")
paper.figure("shares")

# %% [markdown]
# ## Residuals and gamma frailty

# %%
rates = rows_of(leading(paper.results.table("rates"), settings), key).dropna(subset="residual")
worst = rates.loc[rates["residual"].abs().idxmax()]
paper.say(
    r"""
    The preferred model misses $\ln m$ by {typical:.3f} in root mean square, and most at age {age},
    by {worst:+.2f} (@fig:residuals).
    """,
    typical=(rates["residual"] ** 2).mean() ** 0.5,
    age=number(worst["age"]),
    worst=worst["residual"],
)
if len(own := rows_of(frailty, key).dropna(subset="bic")):
    estimates = rows_of(leading(paper.results.table("frailty"), settings, every_model=True), key)
    variance = estimates.set_index("parameter")["estimate"]["sigma2"]
    paper.say(
        """
        Gamma frailty has a BIC of {bic:,.1f} against the mixture's {mixture:,.1f}. Its variance is
        estimated at {variance}. Its hazard moves one way only, so it cannot follow a curve that
        falls and then rises.
        """,
        bic=own["bic"].iloc[0],
        mixture=best["bic"],
        variance="0, which makes it a single Gompertz line"
        if variance == 0
        else number(variance, ".3g"),
    )
paper.figure("residuals")

# %% [markdown]
# # Limits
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
