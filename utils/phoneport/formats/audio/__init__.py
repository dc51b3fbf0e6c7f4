"""Recordings: decoding them, and finding their pauses."""

from phoneport.moved import forwarder

__getattr__ = forwarder(__name__)
