"""The `phoneport` command: one module per subcommand."""
