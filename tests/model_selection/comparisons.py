"""A comparison of laws on a table, run in this process."""

from mortflow.laws.registry import find_laws
from mortflow.studies.model_selection import parts as part
from mortflow.studies.model_selection import tables as summary
from mortflow.studies.model_selection.settings import Settings
from mortflow.studies.study import Study
from mortflow.tables.dataset import About, Dataset

QUICK = {"folds": 0, "profile_intervals": False, "downsampling": {"repeats": 0}}


def study(data, **given):
    settings = Settings(kind="model_selection", dataset="data", **given)
    dataset = data if isinstance(data, Dataset) else Dataset("counts", data, About("Invented"))
    return Study("test", settings, 1, {"dataset": dataset}, find_laws(settings.laws))


def tables(chosen, schedules=1):
    parts = [part.compute(chosen, given) for given in chosen.settings.parts(schedules).values()]
    return summary.summarise(chosen, parts)
