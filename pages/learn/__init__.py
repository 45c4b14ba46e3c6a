"""Five lessons for someone who knows what a share is, and a hedge to try by hand."""
