"""The page at /insurance."""
