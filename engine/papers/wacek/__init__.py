"""Wacek: one liability, different assets, different prices."""
