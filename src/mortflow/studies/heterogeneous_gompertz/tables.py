"""Put the shards' fits in order, compare the models by BIC, and check what that shows."""

from mortflow.studies.heterogeneous_gompertz.checks import checks
from mortflow.studies.heterogeneous_gompertz.settings import Settings
from mortflow.studies.heterogeneous_gompertz.suitability import FEWEST_AGES, usable_rates
from mortflow.studies.study import PartTables, Study, Tables, gather
from mortflow.tables.schedules import keys_of


def summarise(study: Study[Settings], parts: PartTables) -> Tables:
    table = study.datasets["dataset"].table
    keys = keys_of(table)
    tables = {}
    for name in ("fits", "subpopulations", "frailty", "rates", "shares"):
        rows = gather(parts, name)
        first = [*keys, "objective", "model", *(["groups"] if "groups" in rows else [])]
        rows = rows.sort_values(first, kind="stable", ignore_index=True)
        tables[name] = rows[first + [column for column in rows if column not in first]]
        if "groups" in rows:
            tables[name] = tables[name].astype({"groups": "Int64"})
    fits = tables["fits"]
    lowest = fits.groupby([*keys, "objective"])["bic"].transform("min")
    fits.insert(list(fits).index("bic") + 1, "delta_bic", fits["bic"] - lowest)
    in_form = fits.groupby([*keys, "objective", "model"])["bic"].transform("min")
    fits["delta_bic_in_form"] = (fits["bic"] - in_form).where(fits["groups"].notna())
    about = study.datasets["dataset"].about
    tables["checks"] = checks(
        fits, gather(parts, "measurements"), tables["frailty"], about.graduated or about.projected
    )

    fitted = usable_rates(study)[keys].drop_duplicates()
    every = table[keys].drop_duplicates().merge(fitted, how="left", indicator=True)
    reason = f"it has a death rate above zero at fewer than {FEWEST_AGES} of the fitted ages"
    left_out = every.loc[every["_merge"] == "left_only", keys].assign(reason=reason)
    return {**tables, "left_out": left_out}
