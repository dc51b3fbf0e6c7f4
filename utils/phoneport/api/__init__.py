"""What the commands do, as functions. Import them from `phoneport` itself."""
