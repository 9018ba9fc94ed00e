# %%
import pandas as pd

from mortflow.laws.names import explanation, latex_symbol, symbol, title
from mortflow.replication.ssdi1893 import BONGAARTS_US, OTHER_ERRORS
from mortflow.reports.markup import joined, maths, md
from mortflow.reports.paper import open_paper
from mortflow.reports.source_claims import say_source_claims
from mortflow.studies.life_table_simulation.figures.across import largest_radix
from mortflow.studies.life_table_simulation.figures.shown import METHODS, Example
from mortflow.studies.life_table_simulation.settings import RAW, SIGNIFICANCE, Settings
from mortflow.studies.terms import how_fits_ended
from mortflow.tables.schedules import age_group, keys_of, label, rows_of
from mortflow.wording import capital, count, listing, number, p_value, percent, plural, span

MOST_AGES = 35

paper = open_paper(Settings)
settings, results = paper.settings, paper.results
example = Example(results)
name_of, models = example.title, example.models
largest, smallest = example.radixes[0], example.radixes[-1]
every_status = results.table("statuses")
schedules = every_status.groupby(keys_of(every_status)).ngroups
subject = example.name

averages, statuses = example.table("averages"), example.table("statuses")
ages = averages.groupby("band")["ages"].first().str.replace("-", "–")
ages = ages.str.replace(r"^(.+)–\1$", r"\1", regex=True)
bands = [band for band in ("below", "fitted", "beyond") if band in ages]
rankings = example.table("rankings")
test_band = rankings["band"].iloc[0]
unranked = len(models) - rankings["model"].nunique()


def the(model: str) -> str:
    """A model's name within a sentence."""
    return ("the " if "-model" in name_of(model) else "") + name_of(model)


def average(radix: int, band: str) -> pd.DataFrame:
    return averages[(averages["radix"] == radix) & (averages["band"] == band)].set_index("model")


def ranking(radix: int) -> pd.DataFrame:
    return rankings[rankings["radix"] == radix].dropna(subset="mean_rmse")


def ranked(row: pd.Series) -> str:
    """A model in a verdict. One that mostly ran off is not the law that its name says."""
    model, share = the(row["model"]), percent(row["ran_off"])
    if row["determined"]:
        return model
    if pd.isna(row["became"]):
        return f"{model}, whose parameters were not determined in {share} of histories,"
    return f"the {title(row['became'])} law, to which {model} ran off in {share} of histories,"


def verdict(radix: int) -> str:
    """Which model does best at one size, as a clause."""
    order, task = ranking(radix), "predicts" if test_band == "beyond" else "fits"
    best, where = order.iloc[0], f"ages {ages[test_band]}"
    if len(order) == 1:
        return f"{ranked(best)} {task} {where} to within {number(best['mean_rmse'], '.2g')} in q"
    if not best["ahead_of_next"]:
        return f"{ranked(best)} {task} {where} about as well as {the(order['model'].iloc[1])}"
    if len(order) == 2:
        return f"{ranked(best)} {task} {where} better than {the(order['model'].iloc[1])}"
    if unranked:
        return f"{ranked(best)} {task} {where} best of the {count(len(order), 'model')} fitted at ages {ages['fitted']}"
    return f"{ranked(best)} {task} {where} best of {count(len(order), 'model')}"


def endings(rows: pd.DataFrame, which: str = "") -> str:
    """How the fits in some rows of the table `statuses` ended."""
    totals = rows.select_dtypes("number").sum()
    return how_fits_ended(f"{totals['histories']:,.0f} fits{which}", totals.astype(int))


def explained(names: list[str]) -> list[str]:
    """A sentence on those of the laws whose titles tell a reader nothing, if there are any."""
    told = [
        f"the {title(law)} is {explanation(law)}"
        for law in dict.fromkeys(names)
        if explanation(law)
    ]
    return [f"{capital(', and '.join(told))}."] if told else []


# %% The findings, which the abstract and the run's index share.
paper.headline("histories", settings.histories, "Histories at each radix", ",d")
findings = []
if len(order := ranking(largest)):
    best = order.iloc[0]
    miss = {
        band: average(largest, band).loc[best["model"], "mean_abs_percent_diff"] / 100
        for band in bands
    }
    winner = name_of(best["model"]) if pd.isna(best["became"]) else title(best["became"])
    paper.headline("best_model", winner, f"The least error at ages {ages[test_band]}")
    paper.headline("best_error", miss[test_band], "Its mean distance from the truth there", ".1%")
    off = f"Its mean prediction of the chance of dying is off by {percent(miss[test_band], 1)}"
    if len(order) > 1:
        second = order.iloc[1]
        off += f", and that of {the(second['model'])} by {percent(second['mean_abs_percent_diff'] / 100, 1)}"
    sentences = [f"With {largest:,} lives, {verdict(largest)}.", f"{off}."]
    if test_band == "beyond":
        within = average(largest, "fitted")["mean_abs_percent_diff"] / 100
        pair = order["model"].iloc[:2]
        sentences.append(
            f"At the fitted ages, the miss is {listing(f'{percent(within[model], 1)} for {the(model)}' for model in pair)}."
        )
    if best["noisy_truth"]:
        sentences.append(
            f"The table’s own q at ages {ages[test_band]} has a standard error of {percent(best['truth_error'])}, so this describes the table and not its population."
        )
    if results.dataset().about.graduated:
        sentences.append(
            "The table was smoothed by its publisher, which favours a law like that smoothing."
        )
    findings.append(" ".join(sentences))
    if len(small := ranking(smallest)) and small["model"].iloc[0] != best["model"]:
        findings.append(f"With {smallest:,} lives, {verdict(smallest)}.")
at_smallest = statuses[statuses["radix"] == smallest]
fits_there = int(at_smallest["histories"].sum())
troubled = fits_there - int(at_smallest["ok"].sum())
paper.headline("troubled_fits", troubled, f"Fits in trouble at radix {smallest:,}", ",d")
worst = at_smallest[at_smallest["ok"] == at_smallest["ok"].min()]
worst_models = listing(map(the, worst["model"]), 4)
worst_times = int((worst["histories"] - worst["ok"]).max())
ended = endings(at_smallest, f" to cohorts of {smallest:,}")
if not troubled:
    findings.append(
        f"All {fits_there:,} fits to cohorts of {smallest:,} converged within their bounds."
    )
elif len(models) == 1:
    findings.append(ended)
elif worst_times * len(worst) == troubled:
    findings.append(f"{ended} That happened only with {worst_models}.")
else:
    findings.append(
        f"{ended} {capital(worst_models)} {plural(len(worst), 'was', 'were')} in trouble most often, in {worst_times:,} of {settings.histories:,} histories."
    )

laws = [("the " if "-model" in title(law) else "") + title(law) for law in results.formulas]
paper.title(
    f"How far can a fitted law be trusted? Cohorts of {span([smallest, largest], ',d')} lives"
    + (f" from {count(schedules, 'table')}" if schedules > 1 else "")
)
paper.abstract(
    """
    We take the probabilities of dying of {source} as the truth, simulate {histories} at {sizes},
    and fit {laws} to every one{ways}. {explained} {unranked}{scope}{findings}
    """,
    source=subject if schedules == 1 else f"each of {count(schedules, 'table')}",
    histories=count(settings.histories, "cohort"),
    sizes="one size" if largest == smallest else f"each of {count(len(example.radixes), 'size')}",
    laws=listing(laws) if len(laws) < 5 else count(len(laws), "law"),
    explained=" ".join(explained(list(results.formulas))),
    ways=f", in {count(len(models), 'variant')} in all" if len(models) > len(laws) else "",
    unranked=f"{capital(count(unranked, 'variant'))} {plural(unranked, 'is', 'are')} fitted at other ages, and so not ranked. "
    if unranked
    else "",
    scope=f"The example is {subject}. " if schedules > 1 else "",
    findings=" ".join(findings),
)
for sentence in findings:
    paper.finding(sentence if schedules == 1 else f"{capital(subject)}: {sentence}")

# %% [markdown]
# # Introduction
#
# A fitted law errs in two ways. Another cohort of the same size would have given another curve,
# and no curve of the law's shape may pass through the true probabilities at all. A single table
# cannot tell the two apart. Simulation can: fix the truth, draw many cohorts from it, and refit.
# The design is that of a thesis on Americans born in 1893 [@ssdi1893].
#
# # Data

# %%
paper.data()
left_out = results.table("left_out").to_dict("records")
for row in left_out[:3]:
    paper.warn(f"We leave out {row['ages']} of {label(row)}: {row['reason']}.")
if len(left_out) > 3:
    paper.say("All that is left out is listed in {link}.", link=paper.link("left_out"))

true_q = example.table("by_age", largest).drop_duplicates("age")[["age", "true_q"]]
given = rows_of(results.dataset().table, example.key)
given = given[given["age"] >= true_q["age"].min()].merge(true_q, on="age", how="left")
if len(given) > MOST_AGES:
    given = given.dropna(subset="true_q")
step = -(-len(given) // MOST_AGES)
COUNTS = {"alive": "Alive", "exposure": "Person-years", "deaths": "Deaths"}
paper.say("@tbl:life is the life table of {subject}, from which we draw.", subject=subject)
paper.table(
    "life",
    given.assign(ages=given.apply(age_group, axis=1))[::step],
    {"ages": "Age"}
    | {name: (heading, ",.0f") for name, heading in COUNTS.items() if name in given}
    | {"true_q": (md("$q$"), ".5f")},
    caption=f"The life table of {subject}, with the probability of dying that we take as true at each age drawn."
    + (f" One age in {step} is shown." if step > 1 else ""),
)

# %% [markdown]
# # Methods
#
# A *history* is one simulated cohort. Starting from the *radix*, its number of lives at the first age, the deaths $D_x$ among the $N_x$
# who enter each age interval are
#
# $$ D_x \sim \operatorname{Binomial}(N_x, q_x), \qquad N_{\text{next}} = N_x - D_x, $$ {#eq:draw}
#
# where the true $q_x$ are those of the data, unsmoothed. A law with hazard $\mu$ predicts
# $\hat{q}_x = 1 - \exp(-\int \mu)$, integrating over the interval, and $D_x / N_x$ is the *raw
# estimate*.

# %%
meanings = {
    "squares": md(r"Least squares minimises $\sum (\hat{q}_x - D_x / N_x)^2$."),
    "relative_squares": md(r"Relative squares minimises $\sum (1 - \hat{q}_x N_x / D_x)^2$."),
    "log_squares": md("Log squares is least squares on the logarithm of the death rate."),
    "binomial": md("The binomial likelihood is that of @eq:draw."),
    "poisson": md("The Poisson likelihood is that of the deaths given the years lived."),
    "linear": md(
        r"The linear form regresses $\operatorname{logit}(-\ln(1 - D_x / N_x))$ on the middle of each year of age."
    ),
}
paper.say(
    """
    The laws are in @tbl:laws, where $z$ is age{origin}. Unless a model's name says otherwise, it is
    fitted by {method} at ages {ages}. {meanings}

    {bounds} A fit has *run off* when the data fix its curve but not its parameters{kappa}. No history is ever
    drawn again, since replacing the awkward ones would flatter the law. Predictions count wherever
    they are finite; means and standard deviations of parameters leave out the fits that ran off
    or failed.
    """,
    origin=f" minus {number(settings.age_origin)}" if settings.age_origin else "",
    method=METHODS[settings.objective],
    ages=ages["fitted"],
    meanings=joined(meanings[each] for each in dict.fromkeys(m.objective for m in models)),
    bounds="Parameters are kept within their laws’ ranges, and a fit hits a bound when one that may be zero is zero."
    if settings.bounded
    else "Parameters are free to take either sign.",
    kappa=", as when the K-model’s plateau rises without limit and leaves Gompertz’s law"
    if "logistic_k" in results.formulas and settings.bounded
    else "",
)
paper.laws("The laws fitted.")

# %% [markdown]
# # Results
#
# ## Accuracy

# %%
paper.say(
    """
    @fig:rates sets the mean predictions for {subject} beside the truth, @fig:errors shows what is
    left between them, and @tbl:averages averages it over ages.
    """,
    subject=subject,
)
first = models[0].name
parts = []
for band in bands:
    row = average(largest, band).loc[first]
    if row[["mean_abs_diff", "mean_sd"]].notna().all():
        bias, noise = row["mean_abs_diff"], row["mean_sd"]
        parts.append(
            f"At ages {ages[band]}, {the(first)} is on average {number(bias, '.2g')} from the true q "
            f"and varies by {number(noise, '.2g')} between histories, so "
            + (
                "its systematic error outweighs chance."
                if row["mostly_misfit"]
                else "chance outweighs its systematic error."
            )
        )
paper.say("{text}", text=" ".join(parts))
paper.figure("rates")
paper.figure("errors")
shown = averages[(averages["radix"] == largest) & averages["band"].isin(bands[-2:])]
wide = shown.pivot(index="model", columns="band").loc[shown["model"].unique()]
wide.columns = ["_".join(pair) for pair in wide.columns]
columns = {"model": ("Model", name_of)}
for band in bands[-2:]:
    columns[f"mean_abs_diff_{band}"] = (f"Distance, {ages[band]}", ".5f")
    columns[f"mean_abs_percent_diff_{band}"] = ("in %", ".2f")
    columns[f"mean_sd_{band}"] = (f"SD, {ages[band]}", ".5f")
paper.table(
    "averages",
    wide.reset_index(),
    columns,
    caption=f"Averages over ages at radix {largest:,}: the distance of the mean predicted q from the truth, and the standard deviation (SD) of the prediction.",
    full="averages",
)

# %% [markdown]
# ## Precision

# %%
by_age = example.table("by_age", largest)
gains = average(largest, "fitted")["sd_ratio"].drop(RAW)
paper.say(
    """
    At the fitted ages the models' standard deviations are {gains} times that of the raw estimate
    (@fig:precision). With
    {histories:,} histories, the standard error of a mean prediction is at most {error} of that mean
    ({link}).
    """,
    gains=span(gains, ".2f"),
    histories=settings.histories,
    error=percent(by_age.loc[by_age["model"] != RAW, "relative_error"].fillna(0).max(), 2),
    link=paper.link("by_age"),
)
paper.figure("precision")

# %% [markdown]
# ## Parameters

# %%
leading = [model.name for model in example.leading]
parameters = example.table("parameters")
parameters = parameters[
    parameters["model"].isin(leading) & parameters["radix"].isin([largest, smallest])
]
parameters = parameters.merge(
    example.table("true_fits")[["model", "parameter", "estimate", "status"]]
)
parameters = parameters.assign(
    estimate=parameters["estimate"].mask(parameters["status"] == "unidentified"),
    place=parameters.groupby(["model", "parameter"], sort=False).ngroup(),
).sort_values(["place", "radix"], ascending=[True, False])
spreads = parameters[(parameters["radix"] == largest) & parameters["determined"]]
spreads = spreads.dropna(subset="cv").sort_values("cv")
paper.say(
    "@tbl:parameters describes the estimates{ridges}. {extremes}",
    ridges=md(", and @fig:ridges shows how they move together")
    if "ridges" in paper.figures
    else "",
    extremes=f"At radix {largest:,} the standard deviation, as a share of the mean, runs from "
    + " to ".join(
        f"{percent(row['cv'], 1)} for {symbol(row['parameter'])} of {the(row['model'])}"
        for _, row in spreads.iloc[[0, -1]].iterrows()
    )
    + "."
    if len(spreads) > 1
    else "",
)
paper.table(
    "parameters",
    parameters.assign(law=parameters["model"].map({model.name: model.law for model in models})),
    {
        "law": "Law",
        "parameter": ("", lambda name: maths(latex_symbol(name))),
        "radix": ("Radix", ",d"),
        "estimate": ("True fit", ".4g"),
        "fits": ("Fits", ",d"),
        "mean": ("Mean", ".4g"),
        "sd": ("SD", ".3g"),
        "minimum": ("Minimum", ".3g"),
        "maximum": ("Maximum", ".3g"),
    },
    caption="Each law’s parameters when fitted to the true probabilities, and over the fits that did not run off or fail.",
    full="parameters",
)
if "ridges" in paper.figures:
    paper.figure("ridges")

# %%
pairs = example.table("comparisons", largest)
pairs = pairs[(pairs["model"] == first) & (pairs["other"] != RAW) & (pairs["band"] == test_band)]
errors = pairs[pairs["measure"] == "absolute_error"].set_index("other")
variances = pairs[pairs["measure"] == "variance"].set_index("other")


def beats(rows: pd.DataFrame, better: str, worse: str) -> str:
    clear = rows[rows["significant"]]
    sides = {
        better: clear.index[clear["difference"] < 0],
        worse: clear.index[clear["difference"] > 0],
    }
    said = [f"{word} than {listing(map(the, who), 4)}" for word, who in sides.items() if len(who)]
    return ", and ".join(said) or f"neither clearly {better} nor {worse} than another model"


if len(errors):
    paper.say(
        """
        ## Differences between models

        Every model sees the same histories, so differences can be tested in pairs
        (@tbl:pairs). At ages {ages}, {first} is {closer}. It is {steadier}. These verdicts hold at the
        {level} level after Bonferroni's correction. With enough histories any difference passes such a test, so its size
        and the share of histories say more.
        """,
        ages=ages[test_band],
        first=the(first),
        level=percent(SIGNIFICANCE),
        closer=beats(errors, "closer to the truth", "further from it"),
        steadier=beats(variances, "steadier", "more variable"),
    )
    paper.table(
        "pairs",
        errors.assign(
            steadier=variances["difference"], steadier_p=variances["p_value"]
        ).reset_index(),
        {
            "other": ("Against", name_of),
            "difference": ("Error", "+.2g"),
            "p_value": (md("$p$"), p_value),
            "share_lower": ("Closer in", lambda share: percent(share) if share == share else "–"),
            "steadier": ("Variance", "+.2g"),
            "steadier_p": (md("$p$"), p_value),
        },
        caption=f"{name_of(first)} minus each other model, at ages {ages[test_band]} and radix {largest:,}: the mean absolute error of q, the share of histories in which it is closer, and the variance of the prediction. Negative values favour it.",
        full="comparisons",
    )

# %% [markdown]
# ## Fits in trouble

# %%
awkward = statuses[(statuses["ok"] < statuses["histories"]) | (statuses["negative"] > 0)]
if awkward.empty:
    paper.say("All {fits:,} fits converged within their bounds.", fits=statuses["histories"].sum())
else:
    paper.say(
        "{ended} @tbl:statuses says where.{kept}{sizes}",
        ended=endings(statuses),
        kept=md(
            " The tables on which a fit ran off or failed are kept in {link}.",
            link=paper.link("troubled"),
        )
        if statuses[["unidentified", "failed"]].any(axis=None)
        else "",
        sizes=md(" @fig:sizes follows errors and troubles across sizes.")
        if "sizes" in paper.figures
        else "",
    )
    counts = {
        "ok": "Converged",
        "at_bound": "Hit a bound",
        "unidentified": "Ran off",
        "failed": "Failed",
    }
    counts |= {name: capital(name) for name in ("unconfirmed", "negative") if awkward[name].any()}
    paper.table(
        "statuses",
        awkward.sort_values("radix", ascending=False, kind="stable"),
        {"radix": ("Radix", ",d"), "model": ("Model", name_of)}
        | {name: (heading, ",d") for name, heading in counts.items()},
        caption="How the fits ended, wherever any was in trouble.",
        full="statuses",
    )
if "sizes" in paper.figures:
    paper.figure("sizes")

true_fits = example.table("true_fits").drop_duplicates("model")
if len(lost := true_fits.loc[true_fits["status"] == "unidentified", "model"]):
    paper.say(
        """
        Even on the true probabilities, {models} {runs} off, so more lives would not settle the
        parameters.
        """,
        models=listing(map(the, lost)),
        runs=plural(len(lost), "runs", "run"),
    )
if len(unsure := true_fits.loc[true_fits["status"] == "unconfirmed", "model"]):
    paper.warn(
        f"On the true probabilities, the search could not confirm the fit of {listing(map(the, unsure))} as the best. Every refit starts there, so a better fit might give other results."
    )

starts = example.table("starts")
if len(starts):
    improved, apart = (
        int(starts["improved"].sum()),
        starts["converged"].sum() - starts["agreed"].sum(),
    )
    paper.say(
        """
        To see whether the fits depend on where they start, we refitted the true table, the first
        history, and those with the most extreme last parameter, from a grid between a third and
        three times the true fit ({link}). Of {starts:,} starts in {checks}, {converged:,} converged and
        {apart} of those ended away from the lowest loss. {verdict}
        """,
        link=paper.link("starts"),
        starts=starts["starts"].sum(),
        checks=count(len(starts), "check"),
        converged=starts["converged"].sum(),
        apart=f"{apart:,}" if apart else "none",
        verdict=f"The grid found a lower loss than the study’s own fit in {count(improved, 'check')}."
        if improved
        else "The grid never found a lower loss than the study’s own fit.",
    )

# %%
if "schedules" in paper.figures:
    every = largest_radix(results.table("rankings")).query("rank == 1 and ahead_of_next")
    wins = every["model"].value_counts()
    paper.say(
        """
        ## All schedules

        @fig:schedules widens the view to all {schedules}.{wins} {ended}
        """,
        schedules=count(schedules, "schedule"),
        wins=f" One model is clearly the best in {len(every):,} of them: {listing(f'{the(model)} in {times:,}' for model, times in wins.items())}."
        if len(wins)
        else "",
        ended=endings(every_status, " to all of them"),
    )
    paper.figure("schedules")

# %% The thesis's own cohort can be set beside the studies that it quotes.
by_range = averages[(averages["radix"] == largest) & averages["model"].isin(leading)]
by_range = by_range.pivot_table(index="model", columns="ages", values="mean_abs_percent_diff")
quoted = pd.DataFrame(OTHER_ERRORS).T
is_thesis_cohort = "ssdi1893" in results.dataset().about.citations
if is_thesis_cohort and set(quoted) <= set(by_range):
    g_model = spreads[spreads["model"] == "logistic_g"].set_index("parameter")["mean"]
    paper.say(
        """
        ## Beside other studies

        @tbl:others adds the results that the thesis quotes from @doray2008 and @thatcher1998, each a single fit
        to other cohorts with the sexes apart. {bongaarts}
        """,
        bongaarts=md(
            "@bongaarts2005 fitted the G-model to American females and males at ages 25–109, and found {values}.",
            values=", and ".join(
                f"{symbol(name)} = {female:g} and {male:g} against our {number(g_model[name])}"
                for name, (female, male) in BONGAARTS_US.items()
            ),
        )
        if set(BONGAARTS_US) <= set(g_model.index)
        else "",
    )
    together = pd.concat([by_range.loc[leading].rename(index=name_of), quoted])
    paper.table(
        "others",
        together.reset_index(names="study"),
        {"study": "Model or study"} | {ages: (ages.replace("-", "–"), ".1f") for ages in quoted},
        caption="The mean distance from the true or observed q, in per cent, by range of ages.",
    )

# %% [markdown]
# # Discussion
#
# The truth is a given table, so its own accidents, such as misreported ages and the noise of small
# numbers, count here as systematic error. That favours the raw estimate and the more flexible laws.
# Lives are independent and share one risk; epidemics, migration and errors of recording would add
# spread that is not simulated. The ranking of laws holds for these probabilities and ages, and
# need not hold for others.

# %%
if len(order) and pd.notna(best["truth_error"]):
    paper.say(
        "At ages {ages} the q that we take as true has itself a standard error of about {error}, beside which the best model’s miss of {miss} should be read.",
        ages=ages[test_band],
        error=percent(best["truth_error"], 1),
        miss=percent(miss[test_band], 1),
    )
elif len(order):
    paper.say(
        "The data give rates without counts. If they were smoothed or closed by a formula, the law nearest to that formula wins for that reason alone."
    )
if test_band == "fitted":
    paper.say("The data have no usable age beyond the fitted ones, so extrapolation is untested.")
say_source_claims(paper)

# %% [markdown]
# ## Conclusion


# %%
def cause(radix: int) -> str:
    """Where the best model's error at one size comes from."""
    best = ranking(radix).iloc[0]
    row = average(radix, test_band).loc[best["model"]]
    if not row["mostly_misfit"]:
        return f"the error of {the(best['model'])} is mostly chance, which more lives would lessen"
    if best["within_truth_error"]:
        return f"the miss of {the(best['model'])} cannot be told from the noise of the table that we take as true, whose standard error is {percent(best['truth_error'], 1)}"
    return f"the error of {the(best['model'])} is mostly its own misfit, which more lives would not cure"


sizes_of = {}
for radix in dict.fromkeys([largest, smallest]):
    if len(ranking(radix)):
        sizes_of.setdefault(verdict(radix), []).append(radix)
conclusion = []
for said, radixes in sizes_of.items():
    conclusion.append(f"In cohorts of {listing(f'{radix:,}' for radix in radixes)} lives, {said}.")
    if largest in radixes and len(order) > 1:
        conclusion.append(f"{off}." if len(radixes) == 1 else f"{off}, at the larger size.")
causes = {radix: cause(radix) for radixes in sizes_of.values() for radix in radixes}
if len(set(causes.values())) == 1:
    conclusion.append(f"{capital(next(iter(causes.values())))}.")
else:
    conclusion += [f"With {radix:,} lives, {said}." for radix, said in causes.items()]
if conclusion:
    named = [model.law for model in models if title(model.law) in " ".join(conclusion)]
    design = f"We took the life table of {subject} as true, drew cohorts from it, and fitted laws to each at ages {ages['fitted']}."
    conclusion = [design, *explained(named), *conclusion]
paper.say(
    "{conclusion}",
    conclusion=" ".join(conclusion) or "No model could be fitted, so none can be recommended.",
)
