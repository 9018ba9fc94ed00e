"""Draw cohorts from known probabilities, refit laws to each, and see how far they stray."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.blocks import Blocks
    from mortflow.studies.contract import Contract
    from mortflow.studies.life_table_simulation.figures.drawing import draw
    from mortflow.studies.life_table_simulation.parts import compute
    from mortflow.studies.life_table_simulation.settings import Settings
    from mortflow.studies.life_table_simulation.suitability import check
    from mortflow.studies.life_table_simulation.tables import summarise

    Contract[Settings, Blocks](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
