# %%
import pandas as pd

from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.studies.deceleration.oldest_old.findings import groups, yearly
from mortflow.studies.deceleration.oldest_old.power import ENOUGH_POWER
from mortflow.studies.deceleration.oldest_old.tail import CLEAR_LEAD
from mortflow.studies.deceleration.oldest_old.thresholds import FEWEST_DEATHS
from mortflow.studies.deceleration.settings import Settings
from mortflow.tables.records import DEATHS_ONLY, has_latest_exit
from mortflow.wording import capital, count, number, p_value, percent, span

paper = open_paper(Settings)
settings, dataset = paper.settings, paper.results.dataset()
example, *others = every = groups(paper.results)
plateau, limit, level = example.plateau, example.limit, percent(settings.level)
lowest, register = plateau.iloc[0], has_latest_exit(dataset.table)


def intervals(rows: pd.DataFrame, name: str, spec: str) -> list[str]:
    limits = zip(rows[f"{name}_lower"], rows[f"{name}_upper"], strict=True)
    return [span(pair, spec) if pd.notna(pair).all() else span([]) for pair in map(list, limits)]


findings = example.findings()
if DEATHS_ONLY in dataset.about.warnings:
    findings = [f"{DEATHS_ONLY} That alone can make a hazard rise, or seem to end life.", *findings]
paper.headline("deaths", lowest["deaths"], "Deaths above the lowest threshold", ",.0f")
if len(example.rising):
    meaning = "The last threshold, in turn, above which the hazard rises"
    paper.headline("rises_above", example.rising["threshold"].max(), meaning)
for _, row in example.rest.head(1).query("verdict in ('level', 'undecided')").iterrows():
    paper.headline("plateau_from", row["threshold"], "The first threshold with no rise found")
    paper.headline("plateau_hazard", row["hazard"], "The level hazard above it", ".2f")
    paper.headline("plateau_power", row["power"], "The power of the test there", ".0%")
paper.title("Does mortality level off among the oldest old, and has life a limit?")
paper.abstract(
    "We test for a plateau in the hazard of death on {deaths} above age {age:g}{who}, at their exact ages. {findings}",
    deaths=count(lowest["deaths"], "death"),
    age=lowest["threshold"],
    who="" if example.name == "all lives" else f" among {example.name}",
    findings=" ".join(map(paper.finding, findings)),
)

# %% [markdown]
# # Introduction
#
# Through adult life the hazard of death rises by about a tenth each year. At the highest ages it may go on rising, level off in
# a *plateau* [@barbi2018], or rise without bound towards an age that nobody can pass. The three futures look alike where lives are
# many, and part only where they are few. So a plateau that is not rejected may only reflect a lack of data, and we give each test with
# its power. @belzile2022 review the methods and their pitfalls.
#
# # Data

# %%
paper.data()
if register:
    paper.say(
        "These lives are in the data only because they died while a register was open. Those who outlived it are missing, and "
        "counted naively the rest would seem to die too soon. Every estimate below allows for that."
    )
if example.first_year():
    paper.warn(example.first_year())

# %%
paper.say(
    r"""
    # Methods

    For a threshold $u$ we keep the lives that passed it, from that age on. A life seen from age $s$ to age $t$, with $d = 1$ if it
    died then, adds to the log-likelihood

    $$ d \ln \mu(t) - H(s, t) - \ln \left( 1 - e^{-H(s, r)} \right), $$ {#eq:likelihood}

    where $H$ is the hazard $\mu$ integrated between two ages. The last term is for a life that had to die by age $r$ to be in the
    data, and is 0 for any other. With $z$ the age less $u$, we fit three laws:

    $$ \mu = a \quad \text{(level)}, \qquad \mu = \alpha e^{\beta z} \quad \text{(Gompertz)}, \qquad \mu = 1 / (\sigma + \xi z) \quad \text{(Pareto)}. $$ {#eq:laws}

    The other two contain the level hazard, and each is tested against it by the likelihood ratio, two-sided, at the {alpha} level.
    Intervals come from the profile likelihood. A threshold needs {fewest} deaths above it. We read the thresholds upward and stop at
    the first that shows no rise, so that trying many does not raise the chance of finding a false one.

    *Power* is the chance of finding a slope of $\beta$ = {slope:g}, a rise of {rise} a year. It comes from the likelihood ratio on the
    deaths expected under that slope, among lives watched as these were. A plateau that is not rejected is called *level* if the power
    is at least {enough}, and otherwise *undecided*.

    A negative shape $\xi$ puts a limit to life at age $u - \sigma / \xi$. But any rising hazard makes the shape negative, even
    Gompertz's, which has no limit. We count a limit as supported only if the Pareto law also leads Gompertz by more than {lead} in
    twice the log-likelihood.
    """,
    alpha=f"{100 * settings.significance:g}%",
    fewest=FEWEST_DEATHS,
    slope=settings.slope,
    rise=yearly(settings.slope),
    enough=percent(ENOUGH_POWER),
    lead=CLEAR_LEAD,
)

# %%
paper.say(
    """
    # Results

    ## Is there a plateau?

    @fig:hazard shows the hazard of {name}, and @tbl:plateau and @fig:plateau the test at each threshold. {rise} {level} {exceptions}
    """,
    name=example.name,
    rise=example.rise(),
    level=example.level(),
    exceptions=example.exceptions(),
)
for _, row in example.rest.head(1).query("verdict in ('level', 'undecided')").dropna().iterrows():
    paper.say(
        "On that plateau, {q} would die each year, and the life still to come would average {years:.2f} years at any age. The data "
        "allow a slope of {lower:.3f} to {upper:.3f}, and it would take one of {detected:.3f} to be found four times in five.",
        q=percent(row["yearly_q"]),
        years=row["expectancy"],
        lower=row["slope_lower"],
        upper=row["slope_upper"],
        detected=row["slope_detected"],
    )
paper.figure("hazard")
VERDICT = ("Verdict", lambda verdict: verdict.replace("_", " "))
paper.table(
    "plateau",
    plateau.assign(interval=intervals(plateau, "slope", ".3f")),
    {"threshold": ("Above", "g"), "deaths": ("Deaths", ",.0f"), "hazard": ("Level hazard", ".3f")}
    | {"slope": ("Slope", ".3f"), "interval": "Interval", "p_value": (md("$p$"), p_value)}
    | {"power": ("Power", percent), "verdict": VERDICT},
    caption=f"A level hazard against Gompertz's, for {example.name}. The interval is the {level} one for the slope.",
    full="plateau",
)
paper.figure("plateau")

# %%
paper.say(
    """
    ## Is there a limit to life?

    @tbl:limit and @fig:limit give the Pareto fits. {verdict} {lowest}
    """,
    verdict=example.end_of_life(),
    lowest=example.lowest_limit(),
)
paper.table(
    "limit",
    limit.assign(interval=intervals(limit, "shape", ".3f"), ages=intervals(limit, "limit", ".1f")),
    {"threshold": ("Above", "g"), "shape": ("Shape", ".3f"), "interval": "Interval"}
    | {"p_value": (md("$p$"), p_value), "lead_over_gompertz": ("Lead", ".1f")}
    | {"limit": ("Limit", ".1f"), "ages": "Its interval", "verdict": VERDICT},
    caption=f"The generalized Pareto law for {example.name}, with {level} intervals. The lead is over Gompertz, in twice the "
    "log-likelihood. “Rise only” marks a negative shape that a rise without limit can explain.",
    full="limit",
)
paper.figure("limit")

# %%
if others:
    paper.say(
        """
        ## Other groups

        @tbl:groups repeats the tests for each group. One with fewer deaths stops showing a rise at a younger age even if its hazard is
        the same, so the ages do not compare the groups.
        """
    )
    paper.table(
        "groups",
        pd.DataFrame(group.summary() for group in every),
        {"group": ("Group", capital), "deaths": ("Deaths", ",.0f")}
        | {"rises_above": ("Rises above", number), "threshold": ("No rise found above", number)}
        | {"hazard": ("Level", ".2f"), "power": ("Power", percent), "limit": "Limit"},
        caption="Each group's first threshold without a clear rise, with the level hazard and the power there. The last column "
        "counts the thresholds at which a limit to life is supported.",
        full="plateau",
    )

# %% [markdown]
# # Discussion
#
# The tests take ages at death as true. Overstated ages lower the hazard at the top, and can make a plateau where there is none.
# Years of birth are pooled. If later cohorts die more slowly, and have not yet reached the highest ages, the pooled hazard rises too
# fast; pooling groups of unequal mortality flattens it. The thresholds share their oldest lives, so their results are not
# independent. A limit is an extrapolation of one law far beyond the data, and its absence does not show that life is unlimited.

# %%
paper.say("## Conclusion\n\n{text}", text=" ".join(findings))
