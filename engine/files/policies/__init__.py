"""Policy lists."""
