"""The page at /book."""
