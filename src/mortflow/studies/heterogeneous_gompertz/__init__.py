"""How many Gompertz subpopulations explain a mortality curve."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mortflow.config.study import Shard
    from mortflow.studies.contract import Contract
    from mortflow.studies.heterogeneous_gompertz.figures.drawing import draw
    from mortflow.studies.heterogeneous_gompertz.parts import compute
    from mortflow.studies.heterogeneous_gompertz.settings import Settings
    from mortflow.studies.heterogeneous_gompertz.suitability import check
    from mortflow.studies.heterogeneous_gompertz.tables import summarise

    Contract[Settings, Shard](
        settings=Settings, check=check, compute=compute, summarise=summarise, draw=draw
    )
