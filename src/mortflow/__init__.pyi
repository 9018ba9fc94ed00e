from mortflow.api.comparing import compare as compare
from mortflow.api.fitting import fit as fit
from mortflow.api.forecasting import forecast as forecast
from mortflow.api.graduating import graduate as graduate
from mortflow.api.life_tables import life_table as life_table
from mortflow.api.rates import rates as rates
from mortflow.api.reading import read as read
from mortflow.bundle import SNAKEFILE as SNAKEFILE
from mortflow.config.study import Part as Part
from mortflow.config.study import StudySettings as StudySettings
from mortflow.errors import MortflowError as MortflowError
from mortflow.errors import MortflowWarning as MortflowWarning
from mortflow.figures.figure import Drawn as Drawn
from mortflow.figures.figure import panels as panels
from mortflow.laws.domains import FREE as FREE
from mortflow.laws.domains import NON_NEGATIVE as NON_NEGATIVE
from mortflow.laws.domains import POSITIVE as POSITIVE
from mortflow.laws.law import law as law
from mortflow.provenance.finished_run import open_run as open_run
from mortflow.reports.paper import open_paper as open_paper
from mortflow.studies.study import Study as Study
from mortflow.tables.results import Results as Results

__version__: str
_HOMES: dict[str, str]
