"""A bound on least time from the routes of whole vehicles, which wait for roads to open."""
