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
from mortflow.tables.schedules import age_group, label, rows_of
from mortflow.wording import capital, count, listing, number, percent, span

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


def expectancy_of(row: pd.Series) -> str:
    said = f"For {label(row)}, life expectancy {at(row['age'])} is {row['ex']:.2f} years"
    if pd.notna(row["ex_lower"]):
        said += f" ({level} interval {interval(row)})"
    if not row["rests_on_closure"]:
        return f"{said}."
    return f"{said}. Of these, {row['closed_years']:.1f} are lived from age {row['closed_at_age']:g} on, where the rates are fitted or assumed, not observed."


def gap_of(row: pd.Series) -> str:
    """The sexes compared in one population at one time."""
    both = label(row.to_dict() | {"sex": None})
    where = "" if both == "all lives" else f" for {both}"
    what = f"life expectancy {at(row['age'])}{where}"
    if pd.notna(row["within_chance"]) and row["within_chance"]:
        return f"The sexes differ in {what} by {abs(row['gap']):.2f} years, which chance could explain."
    longer = "females" if row["gap"] > 0 else "males"
    said = f"{capital(what)} is {abs(row['gap']):.2f} years higher among {longer}"
    if pd.isna(row["lower"]):
        return f"{said}; without counts of deaths we cannot say how much of that is chance."
    return f"{said} ({level} interval {span([abs(row['lower']), abs(row['upper'])], '.2f')})."


def range_of(row: pd.Series) -> str:
    alike = known[known["age"] == row["age"]]
    low, high = alike.loc[alike["ex"].idxmin()], alike.loc[alike["ex"].idxmax()]
    said = (
        f"Over {count(row['tables'], 'table')}, life expectancy {at(row['age'])} runs from "
        f"{low['ex']:.2f} years for {label(low)} to {high['ex']:.2f} for {label(high)}"
    )
    if pd.isna(row["within_chance"]):
        return f"{said}."
    return f"{said}, a spread that chance could explain." if row["within_chance"] else f"{said}."


def doubling_of(row: pd.Series) -> str:
    ages = span([row["gompertz_first_age"], row["gompertz_last_age"]])
    if not row["gompertz_fits"]:
        return f"The death rates of {label(row)} at ages {ages} do not follow a rising Gompertz line (R² = {row['gompertz_r_squared']:.2f}), so no doubling time is quoted."
    said = f"By a Gompertz line through ages {ages}, the death rate of {label(row)} doubles every {row['doubling_time']:.1f} years"
    return f"{said}, which may partly reflect the smoothing." if about.graduated else f"{said}."


about, level = paper.results.dataset().about, percent(settings.level)
ORIGINS = {
    "These data are simulated.": about.simulated,
    "The data include rates that were smoothed or taken from a model.": about.graduated,
    "The data include projections, which are not observations.": about.projected,
}
origin = [sentence for sentence, holds in ORIGINS.items() if holds]
paper.title(
    f"A life table for {label(key)}" if len(summary) == 1 else f"Life tables: {about.title}"
)
findings = {}
if len(known):
    meaning = f"Life expectancy {at(lead['age'])} of {label(key)}"
    paper.headline("life_expectancy", lead["ex"], meaning, ".2f")
    findings["expectancy"] = " ".join([expectancy_of(lead), *origin])
elif withheld.empty:
    findings["expectancy"] = (
        f"The data of {label(key)} do not reach far enough into old age to give a life expectancy."
    )
if len(withheld):
    findings["withheld"] = (
        f"The life expectancy of {listing([label(row) for _, row in withheld.iterrows()], 3)} is "
        "withheld, since the rates as given imply lives that are not humanly possible."
    )
gaps = rows_of(paper.results.table("sex_gaps"), key)
for _, row in gaps.iterrows():
    meaning = f"Life expectancy {at(row['age'])}, females less males"
    paper.headline("sex_gap", row["gap"], meaning, ".2f")
    findings["sexes"] = gap_of(row)
for _, row in paper.results.table("spread").iterrows():
    more_than_the_sexes = row["tables"] > 1 + len(gaps)
    if row["age"] == lead["age"] and more_than_the_sexes and row["lowest_ex"] < row["highest_ex"]:
        findings["range"] = range_of(row)
if len(known) and settings.interest is not None:
    priced = lead_table.dropna(subset="annuity_due")
    priced = priced.loc[(priced["age"] - 65).abs().idxmin()]
    value = paper.headline(
        "annuity_due", priced["annuity_due"], f"An annuity-due {at(priced['age'])}", ".2f"
    )
    findings["annuity"] = (
        f"At {settings.interest * 100:g}% interest, 1 a year for life, first paid "
        f"{at(priced['age'])}, is worth {value} at the rates of {label(key)}."
    )
if lead["possible"] and pd.notna(lead["gompertz_r_squared"]):
    findings["doubling"] = doubling_of(lead)
for sentence in findings.values():
    # On the index a finding stands alone, and must not pass a projection off as a fact.
    unsaid = about.projected and origin[-1] not in sentence
    paper.finding(f"{sentence} {origin[-1]}" if unsaid else sentence)
paper.abstract(
    "We build {tables}, and measure the length of life and the pace of ageing. {findings}",
    tables=count(len(summary), "life table"),
    findings=" ".join(findings.values()),
)

# %% [markdown]
# # Introduction
#
# A count of deaths depends on how many people there are, and on how old they are. A life table
# removes both: it follows a fixed number of lives through the death rates of each age, and so lets
# one population be compared with another. We ask how long those lives last, how unequal they are
# in length, and how fast the risk of dying rises with age. The oldest ages have the fewest deaths,
# so we also say how much of each answer rests on the way in which the table ends.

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
# hazard is constant where that would give $q \ge 1$.

# %%
widths = pd.concat([paper.results.dataset().table["width"], lead_table["width"]])
if widths.between(1, np.inf, inclusive="neither").any():
    paper.say(
        r"""
        Within a wider group the hazard rises exponentially, at the slope of $\ln m$ between its
        neighbours, which is the idea of @greville1943.
        """
    )
infant_rules = {
    None: md("the data's own if they give one, and otherwise set by the rule of @andreev2015"),
    "andreev_kingkade": md("set by the rule of @andreev2015"),
    "coale_demeny": md("set by the rule of @coale1983"),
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
shown.loc[~(shown["possible"] & shown["gompertz_fits"]), ["doubling_time", "last_survivor_age"]] = (
    np.nan
)
shown = shown.assign(table=shown.apply(label, axis=1), interval=shown.apply(interval, axis=1))
paper.say(
    "{findings} @tbl:summary gives the measures, and @fig:columns the curves behind them. {time} @tbl:life is the table of {which}.",
    findings=" ".join(findings.values()),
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
    f"of {number(settings.lives, ',d')} lives under the Gompertz line, where that fits.{some}",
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
            "annuity_due": ("Annuity-due", ".2f"),
            "insurance": ("Insurance", ".3f"),
        },
        caption=f"Present values for {label(key)}.",
        full="life_tables",
    )

# %%
if "ageing" in paper.figures:
    adult = lead["median_ageing_rate"]
    paper.say(
        r"""
        ## The pace of ageing

        The ageing rate $k(x) = \ln m(x + 1) - \ln m(x)$ would be the same at every age under
        Gompertz's law. @fig:ageing shows it beside the ratio $q(x + 1) / q(x)$. {typical}
        """,
        typical=f"For {label(key)}, its median at ages {span([lead['gompertz_first_age'], lead['gompertz_last_age']])} is {number(adult, '.3f')}: mortality "
        f"changes by {number(np.expm1(adult), '+.1%')} with each year of age."
        if pd.notna(adult) and pd.notna(lead["gompertz_first_age"])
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
        gap=abs(lead["simulated_gap"]),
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
# # Discussion

# %%
PERIOD = (
    "describes an imaginary cohort that meets one time’s rates at every age. It is no forecast: "
    "where mortality is falling, real people will outlive it."
)
if "cohort" in summary:
    limits = [
        "A cohort table describes those born in one year, and says nothing of those born later."
    ]
elif "year" in summary:
    limits = [f"A period table {PERIOD}"]
else:
    limits = [
        f"The data name no year or cohort. If their rates are those of one period, a table {PERIOD}"
    ]
if about.graduated:
    limits.append(
        "Smoothed rates run regularly from age to age because they were made to, so their "
        "regularity is no evidence for a law of mortality."
    )
if about.projected:
    limits.append("A projected table tells what was expected, and not what happened.")
paper.say("{limits}", limits=" ".join(limits))

if has_intervals:
    limits = [
        "The intervals allow for chance in the number of deaths alone, and not for errors in ages or "
        "populations, or for the choice of closure."
    ]
else:
    limits = ["No intervals are given, since they need counts of deaths that reach old age."]
if len(closed := known.dropna(subset="closed_years")) and not settings.law:
    most = closed.loc[closed["closed_years"].idxmax()]
    years = f"{most['closed_years']:.2f}" if most["closed_years"] >= 0.01 else "under 0.01"
    which = (
        f"Of all the tables, that of {label(most)} depends most on its closure. It"
        if len(closed) > 1
        else "The table"
    )
    limits.append(
        f"{which} is closed at age {most['closed_at_age']:g}, which {percent(most['closed_share'], 1)} of its lives reach. "
        f"They add {years} years to life expectancy, and that part depends on the closure."
    )
paper.say("{limits}", limits=" ".join(limits))

# %% [markdown]
# ## Conclusion

# %%
conclusion = []
if len(known):
    conclusion.append(
        f"At the rates of {label(key)}, life expectancy {at(lead['age'])} is {lead['ex']:.1f} years."
    )
    conclusion.append(
        "Much of that life expectancy comes from fitted or assumed rates, so it is the model’s as well as the data’s."
        if lead["rests_on_closure"]
        else "That rests on the rates given, and little on any that we supplied."
    )
    if pd.notna(lead["median_age"]):
        conclusion.append(f"Half of such lives reach age {lead['median_age']:.1f}.")
conclusion += origin
told = {"expectancy", "annuity"} if len(known) else set()
conclusion += [sentence for name, sentence in findings.items() if name not in told]
paper.say("{conclusion}", conclusion=" ".join(conclusion))
