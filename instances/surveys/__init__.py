"""What planners add to a map: surveys of debris and closures, and tables of sites."""
