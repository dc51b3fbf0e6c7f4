"""Users' text files: decoding, lines, tables and XML."""

from phoneport.moved import forwarder

__getattr__ = forwarder(__name__)
