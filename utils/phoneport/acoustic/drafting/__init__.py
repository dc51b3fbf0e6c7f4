"""Draft transcripts: words in the user's spelling, from an open vocabulary."""
