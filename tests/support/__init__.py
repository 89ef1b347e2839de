"""What the tests share: exhaustive search, random instances and data files."""
