"""Other recognisers' language models, grammars, lattices and parameters."""
