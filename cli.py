"""The hedgelab command."""
