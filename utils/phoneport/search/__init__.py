"""Indexes, phone mappings, fusion and keyword search."""
