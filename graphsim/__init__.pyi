from . import errors as errors
from . import measures as measures
from . import summaries as summaries
from .client import Client as Client
from .client import connect as connect
from .errors import GraphsimError as GraphsimError

__version__: str
