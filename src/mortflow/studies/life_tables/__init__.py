"""Life tables, their measures and simulated ages at death."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.study import Part
    from mortflow.studies.contract import Contract
    from mortflow.studies.life_tables.figures import draw
    from mortflow.studies.life_tables.settings import Settings
    from mortflow.studies.life_tables.suitability import check
    from mortflow.studies.life_tables.tables import summarise

    Contract[Settings, Part](settings=Settings, check=check, summarise=summarise, draw=draw)
