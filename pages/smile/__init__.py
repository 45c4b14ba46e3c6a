"""The page at /smile."""
