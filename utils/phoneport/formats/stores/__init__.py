"""What phoneport stores: whole or not at all, with a header and checksums."""
