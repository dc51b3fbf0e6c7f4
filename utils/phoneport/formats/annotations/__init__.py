"""Time-aligned transcripts, as ELAN, Praat and their kin save them."""

from phoneport.moved import forwarder

__getattr__ = forwarder(__name__)
