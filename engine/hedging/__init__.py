"""Strategies, the ledger, the block runner and risk figures."""
