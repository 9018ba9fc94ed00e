# %%
from math import log10

import pandas as pd

from mortflow.config.estimators import NO_ASSUMPTION
from mortflow.records.names import ROUGH, assumption_title, estimator_title, method_title
from mortflow.replication.puzey1993 import agreement
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.reports.source_claims import say_source_claims
from mortflow.studies.estimator_simulation.settings import Settings
from mortflow.wording import capital, count, listing, number, out_of, percent, plural, span

paper = open_paper(Settings)
settings = paper.settings
performance, limits, right_law, robustness = map(
    paper.results.table, ("performance", "limits", "right_law", "robustness")
)
lives, smallest = settings.sizes()[0], min(settings.sizes())
level = f"{100 * settings.level:g}%"
ESTIMATOR = ("Estimator", lambda name: capital(estimator_title(name)))
FEW_REPLICATES = 200
overview = {row["lives"]: row for row in paper.results.table("overview").to_dict("records")}
simulated = f"In simulated years with q = {settings.q:g}"
findings, conclusion = [], []


def per_thousand(value: float, sign: str = "+") -> str:
    decimals = max(2, round(1.3 - log10(settings.q)))
    return number(1000 * value, f"{sign}.{decimals}f")


def biases(rows: pd.DataFrame) -> str:
    return listing(
        f"{estimator_title(row.estimator)} ({per_thousand(row.limit_bias)})"
        for row in rows.itertuples()
    )


def coverage_caution(row: dict) -> str:
    if settings.replicates >= FEW_REPLICATES:
        return ""
    return f" With only {settings.replicates} replicates, chance alone can move a coverage by {100 * row['coverage_margin']:.0f} percentage points."


paper.title("Which estimator of a death rate to trust: a simulation")

# %% [markdown]
# # Introduction
#
# In a pension fund or a cohort study, lives join and leave in the middle of a year of age. There are then many ways to
# estimate $q$, the probability of dying within that year, and most need an assumption about how the force of mortality
# $\mu(u)$ moves as $u$ runs from 0 to 1. @puzey1993 brought them into one family and compared some by simulation, with 20,000
# lives. The thesis left open how the rest of the family behaves, what happens in small samples, and whether confidence
# intervals can be trusted. We ask how good each estimator is when its law is right, how bad it can be when its law is wrong, and
# what changes when lives are few. **All data here are simulated.**
#
# # Methods
#
# ## Estimators
#
# The Gompertz law is $\mu(u) = m c^u$. The hyperbolic law, $\mu(u) = m / (1 - b m u)$, includes level deaths ($b = 1$), a
# constant force ($b = 0$) and Balducci's assumption ($b = -1$). With $P(u)$ lives under observation and deaths at times $t$, a
# weight $g$ defines an estimator as the root of
#
# $$ U(q) = \sum_{\text{deaths}} g(t) - \int_0^1 P(u)\, g(u)\, \mu(u)\, du. $$ {#eq:general}
#
# With $p(u)$ the probability of surviving to $u$, the weights are $1/p$ (conventional), $p(s)/p(u)$ for a life that entered at
# $s$ (implication B), $p$ (survival-weighted), $d\mu/du$ (slope-weighted), $1$ (log), $1/\mu$ (time count), $\mu^n$ (the n-estimators),
# $\partial \ln \mu / \partial q$ (maximum likelihood, ML) and $P \, \partial \mu / \partial m$ (least squares). Dividing a weight
# by $P$ gives its *analogue*; Nelson–Aalen and the life profile are the analogues of log and survival-weighted.
#
# The others are not of this form. Moments equates the deaths to those expected between each life's entry and planned exit, and
# Hoem's version supposes that every death had planned to stay all year. Wittstein, the grouped actuarial formula, Seal and
# Greville are older rules for the exposure; the first two take entries and withdrawals to be spread evenly over the year. The product limit assumes no law, and two forms of ML fit $b$ or $c$ along with $q$.
#
# The standard error for @eq:general is $\sqrt{\sum g(t)^2} / \left| dU/dq \right|$, and the interval is normal on the scale of
# $\ln(-\ln(1-q))$. An estimate that does not exist is counted and left out, never cut to fit.
#
# ## Design

# %%
rate = settings.withdrawal_rate
others = listing(f"{size:,}" for size in settings.sizes()[1:])
paper.say(
    """
    We simulate {populations} with $q$ = {q} (@fig:forces). In each, {starters:,d} lives enter at the start of the year and
    {entrants:,d} after {months}. They withdraw at month ends, at an annual rate of {rate}, whatever their health. Deaths fall at
    exact times. A population is simulated {replicates:,d} times{others}, and each replicate gives {methods} of $q$.

    Simulation blurs small biases. So each estimator is also applied to records weighted by their expected numbers, which gives
    its large-sample limit with no random error.
    """,
    populations=count(len(settings.populations), "population"),
    q=f"{settings.q:g}",
    starters=settings.starters,
    entrants=settings.entrants,
    months=count(settings.entry_month, "month"),
    rate=span(rate if isinstance(rate, list) else [rate], ".0%"),
    replicates=settings.replicates,
    others=f", and as often with {others} lives" if len(settings.sizes()) > 1 else "",
    methods=count(len(limits) / len(settings.populations), "estimate"),
)
paper.figure("forces")

# %% [markdown]
# # Results

# %%
at_full_size = (
    performance[performance["lives"] == lives].groupby("estimator", sort=False)["defined"].sum()
)
if never := list(at_full_size.index[at_full_size == 0]):
    paper.warn(
        f"In this design no replicate gave an estimate by {listing(map(estimator_title, never), joiner='or')}. "
        "The usual cause is a part of the year in which nobody is observed."
    )
large = right_law[(right_law["lives"] == lives) & right_law["design_suits"]]
unsuited = right_law[(right_law["lives"] == lives) & ~right_law["design_suits"]]
APPROXIMATIONS = {
    "hoem": "Hoem’s version overstates how long the deaths would have been watched.",
    "seal": "Seal’s rule takes the risk of dying to be proportional to the time planned, whatever the law.",
}
if len(large):
    whole, sound, biased = overview[lives], large[large["unbiased"]], large[~large["unbiased"]]
    paper.say("## With the right law")
    sentences = []
    if len(sound):
        sentences.append(
            f"{simulated}, the right law and {lives:,} lives, {len(sound)} of {len(large)} {plural(len(large), 'estimator')} "
            f"{plural(len(sound), 'has', 'have')} a large-sample bias under a tenth of a standard error, "
            f"and {plural(len(sound), 'its', 'their')} {level} intervals cover the true q in {span(sound['coverage'], '.1%')} of replicates."
            + coverage_caution(whole)
        )
        apart = f" That leaves out {count(len(unsuited), 'estimator')} for evenly spread entries and withdrawals, which this design lacks."
        findings.append(paper.finding(sentences[0] + apart if len(unsuited) else sentences[0]))
    if len(sound) > 1:
        excess = percent(whole["rmse_excess"], 1)
        worst = estimator_title(sound.set_index("estimator")["relative_rmse"].idxmax())
        sentences.append(
            f"The root mean square error (RMSE) of the least precise of these, {worst}, is {excess} above that of the most precise."
        )
        conclusion.append(
            f"With the right law, {out_of(len(sound), len(large), 'estimator')} are all but unbiased, and their errors differ by at most {excess}."
        )
    if len(biased):
        sentences.append(f"A bias, per thousand, stays with {biases(biased)}.")
        sentences += [
            APPROXIMATIONS[name] for name in biased["estimator"] if name in APPROXIMATIONS
        ]
    paper.say("{text} @tbl:right has the details.", text=" ".join(sentences))
    paper.table(
        "right",
        large,
        {
            "estimator": ESTIMATOR,
            "limit_bias": ("Limit of bias", per_thousand),
            "bias": ("Simulated bias", per_thousand),
            "sd": ("SD", lambda sd: per_thousand(sd, "")),
            "mean_std_error": ("Mean SE", lambda error: per_thousand(error, "")),
            "coverage": ("Coverage", ".1%"),
        },
        caption=f"Estimators with the right law, or none, and {lives:,} lives, averaged over the populations whose law is "
        "assumed. Biases, the SD of one estimate and its mean standard error are per thousand. A simulated bias has a "
        f"standard error of about {per_thousand(large['bias_std_error'].median(), '')}, mostly shared by all rows.",
        full="performance",
    )
if len(unsuited):
    paper.say(
        """
        We set apart {names}, for which entries and withdrawals must be spread evenly over the year. In this design they are not, so
        no law is right for {them}. The bias per thousand, {biases}, measures that mismatch, and says nothing of records in which
        movements are even.
        """,
        names=listing(map(estimator_title, unsuited["estimator"])),
        them=plural(len(unsuited), "it", "them"),
        biases=listing(map(per_thousand, unsuited["limit_bias"])),
    )

# %%
paper.say("## When the law is not known")
tried = robustness[~robustness["estimator"].isin(unsuited["estimator"])]
fixed = tried[tried["needs_law"]]
free = tried[(tried["assumption"] == NO_ASSUMPTION) & ~tried["estimator"].isin(ROUGH)]
lawless = tried[(tried["assumption"] != NO_ASSUMPTION) & ~tried["needs_law"]]
sentences = []
if len(fixed):
    least = abs(fixed["bias"].iloc[0])
    paper.headline("least_worst_bias", least, "The least worst-case bias with a fixed law", ".5f")
    tied, near = fixed[fixed["safest"]], fixed["nearly_safest"].sum()
    safest = listing(map(method_title, tied["estimator"], tied["assumption"]), most=3)
    sentences.append(
        f"Over {count(len(settings.populations), 'simulated law')} with q = {settings.q:g}, the estimator with a fixed law whose largest bias is least, "
        f"at {per_thousand(least, '')} per thousand, is {safest}."
    )
    if near:
        sentences.append(
            f"With {lives:,} lives it leads {count(near, 'other')} by under a tenth of a standard error, which is no practical difference."
        )
    if len(settings.populations) > 1:  # with one, any estimator that assumes its law wins
        findings.append(
            paper.finding(" ".join([*sentences, "Other true laws could favour another."]))
        )
        if len(sized := fixed.dropna(subset="bias_in_errors")) > 1:
            conclusion.append(
                f"If the law may be wrong, the worst bias in a study of {lives:,} lives is {span(sized['bias_in_errors'], '.1f')} standard errors, according to the estimator and the law chosen."
            )
        conclusion.append(
            f"No one choice is the safest: {near + len(tied)} of the {len(fixed)} tried are practically tied."
            if near + len(tied) > 1
            else f"The safest choice tried is the estimator called “{estimator_title(tied['estimator'].iloc[0])}”, with the law “{assumption_title(tied['assumption'].iloc[0])}”."
        )
KNOWN = {
    ("time_count", "c=1.1"): "the Gompertz time count, which Puzey recommends",
    (
        "conventional",
        "b=-1",
    ): "the traditional actuarial estimator, which is the conventional one under Balducci",
}
for row in fixed.itertuples():
    words = KNOWN.get((row.estimator, row.assumption))
    if words and not row.safest:
        sentences.append(
            f"The worst case of {words}{',' if ',' in words else ''} is {per_thousand(abs(row.bias), '')}."
        )
if len(free):
    sentences.append(
        f"Without a fixed law ({listing(map(estimator_title, free['estimator']))}), "
        f"the bias is at most {per_thousand(free['bias'].abs().max(), '')} per thousand."
    )
    conclusion.append(
        f"{capital(count(len(free), 'estimator'))} that {plural(len(free), 'needs', 'need')} no fixed law {plural(len(free), 'misses', 'miss')} a true q of {1000 * settings.q:g} per thousand by at most {per_thousand(free['bias'].abs().max(), '')} in large samples."
    )
if len(lawless):
    sentences.append(
        "Some analogues reduce to Nelson–Aalen under a constant or Gompertz force, and then need no law either."
    )
paper.say(
    "A real population's law is unknown, so what counts is the worst case (@fig:bias and @tbl:worst). {text}",
    text=" ".join(sentences),
)
paper.figure("bias")
shown = tried if len(tried) else robustness
worst = shown.pivot(index="estimator", columns="assumption", values="bias")
worst = worst.loc[shown["estimator"].unique()]
headings = {name: capital(assumption_title(name)) for name in settings.assumptions[:7]}
headings[NO_ASSUMPTION] = "No law"
paper.table(
    "worst",
    worst.reset_index(),
    {"estimator": ESTIMATOR}
    | {name: (heading, per_thousand) for name, heading in headings.items() if name in worst},
    caption="The large-sample bias in the population where it is largest, per thousand, by the law assumed. "
    "Rows are ordered by their best entry. “No law” holds the estimators that are given none to assume.",
    full="limits",
)

# %%
small = right_law[(right_law["lives"] == smallest) & ~right_law["estimator"].isin(ROUGH)]
small = small.set_index("estimator")
if smallest < lives and len(small):
    paper.say("## Small samples")
    meaning = "Median coverage in the smallest samples"
    whole = overview[smallest]
    coverage = paper.headline("small_sample_coverage", whole["median_coverage"], meaning, ".1%")
    sentences = [
        f"With {smallest:,} simulated lives and the right law, the estimators’ {level} intervals have a median coverage of {coverage}, against "
        f"{percent(whole['median_plain_coverage'], 1)} for an interval that is symmetric about the estimate."
        + coverage_caution(whole)
    ]
    findings.append(paper.finding(sentences[0]))
    conclusion.append(
        f"Even with {smallest:,} lives, a typical {level} interval holds the true q at least as often as it claims, within chance."
        if whole["keeps_level"]
        else f"In samples of {smallest:,} lives, a typical {level} interval holds the true q less often than it claims."
    )
    pairs = paper.results.table("analogues").query("lives == @smallest")
    if len(pairs):
        low = out_of(pairs["runs_low"].sum(), len(pairs), "pair")
        sentences.append(
            f"On the same replicates, an analogue differs from its original by {span(1000 * pairs['gap'], '+.1f')} per thousand on average, "
            f"and is lower by more than chance in {low}."
        )
    if len(small) > 1:
        sentences.append(
            f"The RMSE is {span(small['relative_rmse'], '.2f')} times the median, and highest for {estimator_title(small['relative_rmse'].idxmax())}."
        )
    missing = small["undefined"]
    sentences.append(
        f"The estimate is most often missing for {estimator_title(missing.idxmax())}, in {percent(missing.max(), 1)} of replicates."
        if missing.max() > 0
        else "Every one of these estimates existed in every replicate."
    )
    paper.say("{text} @fig:small_samples compares the sizes.", text=" ".join(sentences))
elif "small_samples" in paper.figures:
    paper.say("@fig:small_samples draws the results with the right law.")
if "small_samples" in paper.figures:
    paper.figure("small_samples")

# %%
SHAPES = {"ml2_hyperbolic": "b", "ml2_gompertz": "c"}
shapes = performance[(performance["lives"] == lives) & performance["estimator"].isin(SHAPES)]
if len(shapes):
    paper.say(
        """
        ## Fitting the shape

        @tbl:shapes shows what {lives:,d} lives can tell about the shape of the force within the year. The wider its SD, the less
        the data can choose between the laws.
        """,
        lives=lives,
    )
    wide = shapes.pivot(index="population", columns="estimator", values=["mean_shape", "sd_shape"])
    words = {"mean_shape": "Mean", "sd_shape": "SD"}
    wide.columns = [f"{words[value]} of {SHAPES[estimator]}" for value, estimator in wide.columns]
    paper.table(
        "shapes",
        wide.loc[settings.populations].reset_index(),
        {"population": ("True law", lambda name: capital(assumption_title(name)))}
        | {name: (name, ".3f") for name in sorted(wide, key=lambda name: name[-1])},
        caption=md("The shape fitted by maximum likelihood along with $q$, in each family."),
    )

# %%
if len(checks := agreement(paper.results)):
    totals = checks[["figures", "matched", "telling", "telling_matched"]].sum()
    matched = f"We match {out_of(totals['matched'], totals['figures'], 'published figure')} within tolerance, but many could hardly fail."
    if totals["telling"]:
        findings.append(
            paper.finding(
                f"We match {out_of(totals['telling_matched'], totals['telling'], 'figure')} from Puzey’s simulations that a guess, such as zero or the true value, would not match."
            )
        )
        matched += f" Of those that could, we match {out_of(totals['telling_matched'], totals['telling'], 'figure')}."
    paper.say(
        """
        ## Against the thesis

        The design is that of @puzey1993, so the results should differ from the published ones by chance alone. {matched} A mean may differ by
        four standard errors of the gap between two simulations, and a standard deviation by 15% (@tbl:thesis). The means of $q$
        share their random error and cannot tell estimators apart. The differences between two estimators on the same replicates
        can. They are allowed a further 0.000005, because the thesis interpolated its two-parameter estimates near a constant force.
        """,
        matched=matched,
    )
    paper.table(
        "thesis",
        checks,
        {"kind": "Figure", "figures": "Compared", "matched": "Matched"}
        | {"median_gap": ("Median gap", ".0%"), "largest_gap": ("Largest gap", ".0%")},
        caption="Our results against the published ones. Gaps are shares of the tolerance.",
    )

# %% [markdown]
# # Discussion
#
# A wrong law leaves a bias that does not shrink as lives are added, while the standard error does. So the assumption matters
# most in large studies at high rates, and with a smaller $q$ the laws draw together. An estimator that assumes no law avoids that bias,
# but needs some lives under observation throughout the year.
#
# The results hold for this pattern of entries and withdrawals; another pattern can change the size and the sign of a bias.
# The worst case is only the worst of the laws simulated, and favours an assumption that lies amid them. Withdrawal is independent
# of health here, and no estimator is safe when it is not. Means and coverages are taken over the replicates in which an estimate exists.

# %%
say_source_claims(paper)

# %% [markdown]
# ## Conclusion

# %%
paper.say(
    """
    When lives join and leave in the middle of a year of age, there are many ways to estimate q, the
    probability of dying in that year. Most assume a law for how the risk changes within it. {conclusion}
    """,
    conclusion=" ".join(conclusion)
    or "This design compares too few estimators and laws to recommend one.",
)
if not findings:
    findings.append(
        paper.finding(
            f"{simulated}, no estimator was both tried with the right law and unbiased, so none is recommended."
        )
    )
paper.abstract(
    "We study {estimators} of the probability of dying within a year of age, on simulated lives with late entry and withdrawal. {findings}",
    estimators=count(len(settings.estimators), "estimator"),
    findings=" ".join(findings),
)
