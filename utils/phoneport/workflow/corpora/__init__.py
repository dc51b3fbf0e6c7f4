"""Stage 1: public data, its splits and its data directories."""
