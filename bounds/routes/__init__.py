"""The relaxation whose columns are trips: its legs, its rows and its LP."""
