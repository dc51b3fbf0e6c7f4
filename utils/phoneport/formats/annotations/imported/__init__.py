"""The transcripts of programs other than ELAN and Praat. They are read, and become tiers."""
