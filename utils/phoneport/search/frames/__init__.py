"""The default index: a model's score for every state and frame."""
