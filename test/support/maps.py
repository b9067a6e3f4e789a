"""Small maps, on a grid where node 23 stands in row 2 and column 3, about 220 m from the next."""

from rendezvous_planner.roads.routes import likely_routes
from rendezvous_planner.world.settings.base import LatLon


def place(node):
    return LatLon(lat=40 + 0.002 * (node // 10), lon=-75 + 0.0026 * (node % 10))


def tags_xml(tags):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())


def osm(ways, missing=(), node_tags=None, more=""):
    nodes = sorted({node for way, _ in ways for node in way} - set(missing))
    lines = [
        f'<node id="{n}" lat="{place(n).lat:.7f}" lon="{place(n).lon:.7f}">'
        f"{tags_xml((node_tags or {}).get(n, {}))}</node>"
        for n in nodes
    ]
    for number, (way, tags) in enumerate(ways, start=1):
        references = "".join(f'<nd ref="{node}"/>' for node in way)
        lines.append(
            f'<way id="{number}">{references}{tags_xml({"highway": "residential", **tags})}</way>'
        )
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">{"".join(lines)}{more}</osm>'
    )


def routes(folder, contents, start=11, end=13, count=3):
    (folder / "map").write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    start, end = (place(point) if isinstance(point, int) else point for point in (start, end))
    return likely_routes(folder / "map", start, end, count)["features"]


def nodes_of(feature):
    points = feature["geometry"]["coordinates"]
    return [10 * round((lat - 40) / 0.002) + round((lon + 75) / 0.0026) for lon, lat in points]
