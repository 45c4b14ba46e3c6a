"""The controls of a scenario's parts."""
