"""Models fitted to price histories and option chains."""
