"""Whatever a user names as CORPUS, read into utterances."""
