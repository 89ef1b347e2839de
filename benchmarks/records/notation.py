"""A plan as one line, such as `1 4 -7 | v2 2 -3 |9`, for instances with one depot and no full loads.

A word is a road to clear, with a minus sign if from its second end; `|` for an unload at the depot, or `|9`
for one at node 9; or `v2`, which gives the stops after it to vehicle 2. A last `|` is left out.
"""

from ...instances.problem import Instance
from ...plans.plan import Plan, Unload


def pack(instance: Instance, plan: Plan) -> str:
    starts = {road.id: road.source for road in instance.roads}
    vehicle, words = 1, []
    for stop in plan.stops:
        if stop.vehicle != vehicle:
            vehicle = stop.vehicle
            words.append(f"v{vehicle}")
        if isinstance(stop, Unload):
            words.append("|" + stop.site * (stop.site != plan.depot))
        else:
            words.append("-" * (stop.entry != starts[stop.road]) + stop.road)
    return " ".join(words).removesuffix(" |")


def unpack(instance: Instance, text: str) -> Plan:
    """A word that means nothing becomes a road that the checker does not know."""
    entries = {road.id: road.source for road in instance.roads}
    entries |= {f"-{road.id}": road.target for road in instance.roads}
    depot, words = instance.depots[0], text.split()
    if words and not words[-1].startswith("|"):
        words.append("|")
    vehicle, stops = 1, []
    for word in words:
        if word.startswith("v") and word[1:].isdecimal():
            vehicle = int(word[1:])
        elif word.startswith("|"):
            stops.append({"vehicle": vehicle, "unload": word[1:] or depot})
        else:
            stops.append({"vehicle": vehicle, "clear": word.lstrip("-"), "from": entries.get(word, word)})
    return Plan.model_validate({"depot": depot, "stops": stops})
