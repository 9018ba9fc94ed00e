"""Join the populations."""

from mortflow.config.studies.estimator_simulation import Settings
from mortflow.studies.study import PartTables, Study, Tables, gather


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    small: Tables = {name: gather(parts, name) for name in ("performance", "differences", "limits")}
    return small | {"estimates": (part["estimates"] for part in parts)}
