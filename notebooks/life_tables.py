# %%
import numpy as np
import pandas as pd

from mortflow.figures.shown_schedules import featured, in_order
from mortflow.fitting.old_age_curve import SLOPE_SPREAD, USUAL_SLOPE
from mortflow.lifetables import method_notes
from mortflow.lifetables.regrouping import abridge
from mortflow.reports.markup import md
from mortflow.reports.paper import open_paper
from mortflow.studies.life_tables.settings import Settings
from mortflow.tables.schedules import label, rows_of
from mortflow.wording import count, listing, number, percent, span

paper = open_paper(Settings)
settings = paper.settings
summary, methods = paper.results.table("summary"), paper.results.table("methods")
withheld = summary[~summary["possible"]]
known = summary[summary["possible"]].dropna(subset="ex")
key = featured(known if len(known) else summary, 1)[0]
lead, lead_table = rows_of(summary, key).iloc[0], rows_of(paper.results.table("life_tables"), key)


def at(age: float) -> str:
    return "at birth" if age == 0 else f"at age {age:g}"


def interval(row: pd.Series) -> str:
    return span([row["ex_lower"], row["ex_upper"]], ".2f")


def age_group(row: pd.Series) -> str:
    age, width = row["age"], row["width"]
    if np.isinf(width):
        return f"{age:g}+"
    return f"{age:g}–{age + width - 1:g}" if width > 1 else f"{age:g}"


source = paper.results.dataset().about.title
paper.title(f"A life table for {label(key)}" if len(summary) == 1 else f"Life tables: {source}")
if len(known):
    years = paper.headline(
        "life_expectancy", lead["ex"], f"Life expectancy {at(lead['age'])} of {label(key)}", ".2f"
    )
    margin = (
        f" ({percent(settings.level)} interval {interval(lead)})"
        if pd.notna(lead["ex_lower"])
        else ""
    )
    findings = [f"For {label(key)}, life expectancy {at(lead['age'])} is {years} years{margin}."]
elif len(withheld):
    findings = []
else:
    findings = ["The data do not reach far enough into old age to give a life expectancy."]
if len(withheld):
    findings.append(
        f"The life expectancy of {listing([label(row) for _, row in withheld.iterrows()], 3)} is "
        "withheld, since the rates as given imply lives that are not humanly possible."
    )
if len(known) and settings.interest is not None:
    priced = lead_table.dropna(subset="annuity_due")
    priced = priced.loc[(priced["age"] - 65).abs().idxmin()]
    value = paper.headline(
        "annuity_due", priced["annuity_due"], f"An annuity-due {at(priced['age'])}", ".2f"
    )
    findings.append(
        f"At {settings.interest * 100:g}% interest, 1 a year for life, first paid "
        f"{at(priced['age'])}, is worth {value}."
    )
alike = known[known["age"] == lead["age"]]
if alike["ex"].nunique() > 1:
    low, high = alike.loc[alike["ex"].idxmin()], alike.loc[alike["ex"].idxmax()]
    findings.append(
        f"Over {count(len(alike), 'table')}, life expectancy runs from {low['ex']:.2f} years for {label(low)} "
        f"to {high['ex']:.2f} for {label(high)}."
    )
if summary["doubling_time"][summary["possible"]].notna().any():
    findings.append(
        f"By a Gompertz line through the ages within {settings.gompertz_ages}, the death rate "
        f"doubles every {span(summary['doubling_time'][summary['possible']], '.1f')} years."
    )
paper.abstract(
    "We build {tables}, and measure the length of life and the pace of ageing. {findings}",
    tables=count(len(summary), "life table"),
    findings=" ".join(paper.finding(sentence) for sentence in findings),
)

# %% [markdown]
# # Data

# %%
paper.data()

# %% [markdown]
# # Methods
#
# Take an age interval of width $n$ with death rate $m$, in which those who die live $a$ years on
# average. The probability of dying in it, its deaths and its person-years are
#
# $$ q = \frac{n m}{1 + (n - a) m}, \qquad d = l q, \qquad L = n (l - d) + a d, $$ {#eq:table}
#
# where $l$ are alive at its start. Life expectancy $e$ is the sum $T$ of $L$ from that age on,
# over $l$. Unless the data give $a$ or imply it, deaths fall evenly within single years, and the
# hazard is constant where that would give $q \ge 1$. Within a wider group the hazard rises
# exponentially, at the slope of $\ln m$ between its neighbours, which is the idea of @greville1943.

# %%
infant_rules = {
    None: md("the data's own if they give one, and otherwise set by the rule of @andreev2015"),
    "andreev_kingkade": md("set by the rule of @andreev2015"),
    "coale_demeny": "set by the rule of Coale and Demeny",
    "half": "half a year",
}
if (summary["age"] == 0).any():
    infant = settings.infant or ("andreev_kingkade" if settings.basis else None)
    paper.say(
        "In the first year of life $a$ is {rule}.",
        rule=infant_rules.get(infant, f"set to {infant} years"),
    )
choices = method_notes.notes(methods)
if not settings.law and (methods["law"] == "kannisto").any():
    choices.append(
        f"Kannisto's slope has a normal prior, with mean {USUAL_SLOPE} and standard deviation "
        f"{SLOPE_SPREAD}, which steadies it where deaths are few."
    )
if settings.closure == "back_test" and methods["instead_of"].isna().all():
    choices.append(
        "Of nine old-age laws, that one best predicted the oldest ages when they were held out of the fit."
    )
if settings.open_age is not None:
    choices.append(f"Ages from {settings.open_age} were first merged into an open group.")
if settings.min_deaths is not None:
    choices.append(
        f"The top ages were first merged until they held {count(settings.min_deaths, 'death')}."
    )
paper.say(
    "{choices} For each table's rules see {link}.",
    choices=" ".join(choices),
    link=paper.link("methods"),
)
for caution in method_notes.cautions(methods, paper.results.table("left_out")):
    paper.warn(caution)
has_intervals = summary["ex_std_error"].notna().any()
if has_intervals:
    paper.say(
        r"""
        Intervals are normal, with the variance of @chiang1984. With $D$ deaths counted in each age interval,

        $$ \mathrm{var}(e_x) = \sum_{y \ge x} \left(\frac{l_y}{l_x}\right)^2 (n - a_y + e_{y+n})^2 \, \frac{q_y^2 (1 - q_y)}{D_y}, $$ {#eq:variance}

        and an open group adds $(l_y e_y / l_x)^2 / D_y$. An age with no deaths adds the variance
        of half the deaths expected there, and a closing law adds that of its own fit.
        """
    )

# %% [markdown]
# The *curtate* expectation counts whole years only, $\sum_{k \ge 1} l_{x+k} / l_x$. The *entropy*,
# $\sum_x e_x d_x / (l_0 e_0)$, is near 0 when all die at one age and 1 under a constant hazard. A
# line through $\ln m$ gives a Gompertz hazard $\alpha \exp(\beta x)$, which doubles in $\ln 2 / \beta$
# years and leaves one of $N$ lives at age $\ln(1 + \beta \ln N / \alpha) / \beta$.
#
# # Results

# %%
shown = pd.concat([rows_of(summary, each) for each in in_order(featured(summary, 16))])
shown.loc[~shown["possible"], ["ex", "ex_lower", "ex_upper", "curtate_ex"]] = np.nan
shown = shown.assign(table=shown.apply(label, axis=1), interval=shown.apply(interval, axis=1))
paper.say(
    "{findings} @tbl:summary gives the measures, and @fig:columns the curves behind them. {time} @tbl:life is the table of {which}.",
    findings=" ".join(findings),
    time=md("@fig:expectancy follows life expectancy through time.")
    if "expectancy" in paper.figures
    else "",
    which=label(key),
)
columns = {"table": "Table"} | ({"age": "From age"} if summary["age"].any() else {})
columns |= {"ex": (md("$e$"), ".2f")} | ({"interval": "Interval"} if has_intervals else {})
columns |= {
    "curtate_ex": ("Curtate", ".2f"),
    "median_age": ("Median", ".1f"),
    "entropy": ("Entropy", ".3f"),
    "doubling_time": ("Doubling", ".1f"),
    "last_survivor_age": ("Last", ".0f"),
}
some = (
    f" {len(shown)} of the {number(len(summary))} tables are shown."
    if len(shown) < len(summary)
    else ""
)
paper.table(
    "summary",
    shown,
    columns,
    caption="Life expectancy, median age at death and doubling time, in years, and the age of the last "
    f"of {number(settings.lives, ',d')} lives under the Gompertz line.{some}",
    full="summary",
)
paper.figure("columns")
if "expectancy" in paper.figures:
    paper.figure("expectancy")

# %%
ages = lead_table["age"]
starts = ages if len(ages) <= 25 else ages[(ages % 5 == 0) | (ages == 1) | (ages == ages.min())]
short = abridge(lead_table, list(starts))
lives = ",.0f" if short["lx"].iloc[0] >= 1000 else ".4g"
paper.table(
    "life",
    short.assign(group=short.apply(age_group, axis=1)),
    {
        "group": "Ages",
        "mx": (md("$m$"), ".5f"),
        "qx": (md("$q$"), ".5f"),
        "ax": (md("$a$"), ".2f"),
        "lx": (md("$l$"), lives),
        "dx": (md("$d$"), lives),
        "Lx": (md("$L$"), lives),
        "Tx": (md("$T$"), lives),
        "ex": (md("$e$"), ".2f"),
    },
    caption=f"The life table of {label(key)}"
    + (", abridged for print." if len(short) < len(ages) else "."),
    full="life_tables",
)

# %%
if len(known) and settings.interest is not None:
    paper.say(
        r"""
        ## Annuities and insurances

        With interest $i$ of {rate:g}% and $v = 1 / (1 + i)$, an annuity-due of 1 a year, and an
        insurance of 1 paid at the end of the year of death, are worth

        $$ \ddot{a}_x = \sum_{k \ge 0} v^k \frac{l_{x+k}}{l_x}, \qquad A_x = 1 - (1 - v) \, \ddot{a}_x. $$ {#eq:values}

        @tbl:values gives both. They take the table's rates as fixed, and allow for no expenses.
        """,
        rate=settings.interest * 100,
    )
    paper.table(
        "values",
        lead_table if len(ages) <= 12 else lead_table[(ages % 10 == 5) | (ages == ages.min())],
        {
            "age": ("Age", "g"),
            "annuity_due": ("Annuity-due", ".4f"),
            "insurance": ("Insurance", ".4f"),
        },
        caption=f"Present values for {label(key)}.",
        full="life_tables",
    )

# %%
if "ageing" in paper.figures:
    measures = paper.results.table("measures")
    adult = measures["ageing_rate"][measures["age"].between(*settings.gompertz_ages)].dropna()
    paper.say(
        r"""
        ## The pace of ageing

        The ageing rate $k(x) = \ln m(x + 1) - \ln m(x)$ would be the same at every age under
        Gompertz's law. @fig:ageing shows it beside the ratio $q(x + 1) / q(x)$. {typical}
        """,
        typical=f"Within ages {settings.gompertz_ages} its median is {number(adult.median(), '.3f')}: mortality "
        f"changes by {number(np.expm1(adult.median()), '+.1%')} with each year of age."
        if len(adult)
        else "",
    )
    paper.figure("ageing")

# %%
if "deaths" in paper.figures:
    expected = lead["age"] + lead["ex"]
    paper.say(
        """
        ## Simulated ages at death

        As in @christopher2022, we draw {lives:,d} ages at death from each table (@fig:deaths). For
        {which} their mean is {mean:.2f} and their standard deviation {sd:.2f} years. The table's
        own mean age at death is {expected:.2f}, which is {gap:.1f} standard errors away.
        @tbl:decades compares the two by decade.
        """,
        lives=settings.lives,
        which=label(key),
        mean=lead["simulated_mean"],
        sd=lead["simulated_sd"],
        expected=expected,
        gap=abs(lead["simulated_mean"] - expected) / lead["simulated_sd"] * np.sqrt(settings.lives),
    )
    paper.figure("deaths")
    deaths = rows_of(paper.results.table("simulated_deaths"), key)
    decades = deaths.groupby(deaths["age"] // 10).agg(
        {"age": "first", "width": "sum", "simulated": "sum", "expected": "sum"}
    )
    decades.loc[decades.index[-1], "width"] = np.inf
    paper.table(
        "decades",
        decades.assign(group=decades.apply(age_group, axis=1)),
        {"group": "Ages", "simulated": ("Simulated", ",.0f"), "expected": ("Expected", ",.1f")},
        caption=f"Simulated and expected deaths of {label(key)}.",
        full="simulated_deaths",
    )

# %% [markdown]
# # Limits

# %%
if "cohort" in summary:
    paper.say(
        "A cohort table describes those born in one year, and says nothing of those born later."
    )
else:
    paper.say(
        "A period table describes an imaginary cohort that meets one time's rates at every age. It is "
        "no forecast: where mortality is falling, real people will outlive it."
    )
if has_intervals:
    paper.say(
        "The intervals allow for chance in the number of deaths alone, and not for errors in ages or "
        "populations, or for the choice of closure."
    )
else:
    paper.say("No intervals are given, since they need counts of deaths that reach old age.")
open_tables = methods[methods["closure"] != "extinct"]
if len(open_tables) and not settings.law:
    closing_share = open_tables["law_share"].astype(float).fillna(open_tables["last_share"])
    paper.say(
        "At most {share} of a table's lives reach the age at which it is closed. What they add to "
        "life expectancy depends on the closure.",
        share=percent(max(closing_share.max(), 0.001), 1),
    )
