"""Error rates, detection curves, tables and plots."""
