"""Controls and layout that every page shares."""
