from mortflow.api import compare as compare
from mortflow.api import fit as fit
from mortflow.api import life_table as life_table
from mortflow.api import rates as rates
from mortflow.api import read as read
from mortflow.errors import MortflowError as MortflowError
from mortflow.errors import MortflowWarning as MortflowWarning
from mortflow.laws.domains import FREE as FREE
from mortflow.laws.domains import NON_NEGATIVE as NON_NEGATIVE
from mortflow.laws.domains import POSITIVE as POSITIVE
from mortflow.laws.law import law as law

__version__: str
