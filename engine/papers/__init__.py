"""Each paper's closed forms, presets and printed figures."""
