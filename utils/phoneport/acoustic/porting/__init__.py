"""The papers' ways from a source GMM to a new language."""
