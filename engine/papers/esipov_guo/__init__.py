"""Esipov and Guo: the smile from the cost of hedging."""
