"""Street maps: from the lines of OSM, a GIS layer or a graph to roads between junctions."""
