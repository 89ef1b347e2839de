"""Small street maps for tests, in thousandths of a degree from 10 east on the equator."""


def degrees(x, y):
    return [10 + x / 1e3, y / 1e3]


def lines(*features):
    """GeoJSON from pairs of properties and points."""
    return {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "properties": properties,
                "geometry": {"type": "LineString", "coordinates": [degrees(*point) for point in points]},
            }
            for properties, points in features
        ],
    }


def in_a_row(*properties):
    """Lines that follow each other eastward, one for each set of properties."""
    return lines(*((each, [(at, 0), (at + 1, 0)]) for at, each in enumerate(properties)))


def osm_in_a_row(*tags):
    """The same as OSM XML. Way n runs from node n to node n + 1."""
    nodes = [f'<node id="{n}" lat="0" lon="{10 + n / 1e3}"/>' for n in range(1, len(tags) + 2)]
    ways = [
        f'<way id="{n}"><nd ref="{n}"/><nd ref="{n + 1}"/>'
        + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in {"highway": "residential", **each}.items())
        + "</way>"
        for n, each in enumerate(tags, 1)
    ]
    return f'<osm version="0.6">{"".join(nodes + ways)}</osm>'
