"""The built-in studies, which make the tables of the results page."""
