"""Features, acoustic models, alignment, training, adaptation, decoding and lattices."""
