# What all rules share. A job has a name, such as "{study}/tables", under which
# mortflow.runs.jobs holds its settings, its seed and a digest of its code. The rules give these
# to Snakemake as `params`, so that a change in any of them runs the job again.

import re

from mortflow.runs.progress import describe_jobs
from mortflow.runs.stale_results import StaleResults

STALE = StaleResults(Path(RUN), JOBS)
describe_jobs(STALE)
with exit_on_bad_input():
    STALE.make_stamps()


def one_of(names):
    return "|".join(map(re.escape, names)) or "$^"


wildcard_constraints:
    dataset=one_of(DATASETS),
    study=one_of(STUDIES),
    part="[^/]+",


def planned(name, param):
    """One of the params of the job `name`, which may hold wildcards."""
    return lambda wildcards: JOBS[name.format(**wildcards)].param(param)


def unless_stale(name):
    """An input that is new only if the job's receipt shows that its results are out of date.

    Snakemake cannot see that once `.snakemake/` is lost, or when a result was edited by hand.
    """

    def stamp(wildcards):
        with exit_on_bad_input():
            file, stale = STALE.stamp(name.format(**wildcards))
        return file if stale else ancient(file)

    return stamp


def per_attempt(amount):
    """A resource that doubles each time a cluster is asked again."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)
