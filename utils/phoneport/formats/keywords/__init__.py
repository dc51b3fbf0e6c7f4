"""Keyword lists, hits, their clips and marks, and NIST's files."""
