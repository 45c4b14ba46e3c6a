"""A contract taken apart: its payoff, its options and its fair terms."""
