"""Building a first plan from nothing."""
