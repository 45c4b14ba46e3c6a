"""A variable annuity's riders: the terms, and the rule that they come to."""
