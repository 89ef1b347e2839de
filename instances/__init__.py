"""The problem as users state it: its data, readers, generators and examples."""
