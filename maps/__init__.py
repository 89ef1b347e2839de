"""A plan shown to people: an animated page, a figure, GeoJSON and run sheets."""
