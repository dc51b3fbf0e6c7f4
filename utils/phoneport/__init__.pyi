# The public names.
from .acoustic.drafting.sentences import DraftWord as DraftWord
from .acoustic.drafting.sentences import Sentence as Sentence
from .api.annotating import align as align
from .api.borrowing import fuse as fuse
from .api.borrowing import learn_mapping as learn_mapping
from .api.borrowing import rank_sources as rank_sources
from .api.dictionaries import Dictionary as Dictionary
from .api.dictionaries import extract_dictionary as extract_dictionary
from .api.drafting import draft as draft
from .api.indexing import index as index
from .api.inputs import Summary as Summary
from .api.searching import Searcher as Searcher
from .api.searching import open_index as open_index
from .api.training import adapt as adapt
from .api.training import train as train
from .api.transcribing import transcribe as transcribe
from .api.validation import validate as validate
from .errors import InputError as InputError
from .formats.corpus import Problem as Problem
from .formats.keywords.hits import Hit as Hit
from .web.opening import open_folder as open_folder
from .web.server import serve as serve

__version__: str
