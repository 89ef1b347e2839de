"""A benchmark folder's tables, charts and report page."""
