"""Phone recognition, keyword search and pronunciation extraction for a new language."""

import sys

import lazy_loader

from phoneport.moved import MovedModules
from phoneport.version import __version__ as __version__

sys.meta_path.append(MovedModules())
# The names in __init__.pyi are imported on first use, so that `--help` does not wait for NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
