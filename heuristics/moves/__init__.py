"""The changes that the searches make to routes."""
