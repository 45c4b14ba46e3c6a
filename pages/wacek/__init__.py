"""The page at /wacek."""
