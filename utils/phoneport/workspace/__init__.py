"""The work folder of `phoneport open`: its model, index, drafts and the user's corrections."""
