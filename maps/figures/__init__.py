"""Maps drawn with matplotlib: a figure for a paper, a plot in a notebook, and the map on a driver's sheet."""
