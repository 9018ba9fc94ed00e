"""`mortflow lifetable` as a function."""

from typing import Any

import pandas as pd

from mortflow.api.calls import keyword, laws_by_name, warn
from mortflow.api.reading import Data, by_age
from mortflow.config.life_table_rules import LifeTableRules
from mortflow.config.problems import checked
from mortflow.fitting.closing import finish
from mortflow.laws.registry import find_laws
from mortflow.lifetables import method_notes


def life_table(data: Data, **rules: Any) -> pd.DataFrame:
    """The life table of each schedule. `rules` are those of the `life_tables` study."""
    named, own = laws_by_name(rules)
    chosen = checked(LifeTableRules, named, keyword)
    laws = find_laws(chosen.needed_laws(), own)
    finished = finish(by_age(data).table, chosen, laws, "life_table")
    warn(method_notes.cautions(finished.schedules, finished.refused))
    return finished.table
