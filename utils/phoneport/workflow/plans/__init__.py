"""What the rule files know: paths, commands, and the systems of each experiment."""
