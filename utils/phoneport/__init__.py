"""Phone recognition, keyword search and pronunciation extraction for a new language."""

__version__ = "0.1.0"
