"""The page at /guarantee."""
