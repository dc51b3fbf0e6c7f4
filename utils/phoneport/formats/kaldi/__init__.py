"""Kaldi's data directories, archives, lattices and CTM."""
