"""Gaussian mixtures, monophones, trees, triphones and LDA."""

from phoneport.moved import forwarder

__getattr__ = forwarder(__name__)
