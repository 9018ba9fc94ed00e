# The study's paper. Without this file it has none. docs/papers.md lists what `paper` can do.

# %%
import mortflow

paper = mortflow.open_paper()
doubling = paper.results.table("doubling")
first = doubling.iloc[0]
ages = f"ages {paper.settings.first_age} to {paper.settings.last_age}"

paper.title("How fast mortality doubles")
if first["slope"] > 0:
    years = paper.headline("doubling_time", first["doubling_time"], "Years to double", ".1f")
    found = f"In the first schedule, the death rate doubles every {years} years at {ages}."
else:
    found = f"In the first schedule, the death rate does not rise at {ages}."
paper.abstract("We fit a line to the logarithm of death rates. {found}", found=paper.finding(found))

# %% [markdown]
# # Data

# %%
paper.data()

# %% [markdown]
# # Method
#
# By the law of @gompertz1825, the death rate at age $x$ is $m(x) = \alpha e^{\beta x}$, so it
# doubles every $\ln 2 / \beta$ years. We estimate $\beta$ by least squares on $\ln m$.
#
# # Results
#
# @fig:rates shows the fit, and @tbl:doubling the estimates.

# %%
paper.figure("rates")
paper.table(
    "doubling",
    doubling,
    {
        "schedule": "Schedule",
        "slope": ("Slope", ".4f"),
        "doubling_time": ("Years to double", ".1f"),
    },
    caption="The slope of the line, and the doubling time.",
    full="doubling",
)
