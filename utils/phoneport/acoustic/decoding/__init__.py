"""Graphs, Viterbi, alignment, phone and word recognition and lattices, for any model."""
