"""The page at /eia."""
