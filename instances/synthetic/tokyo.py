"""Look-alikes of the case studies of Pramudita, Taniguchi and Qureshi (2014), section 4.

The areas, road counts, tonnes and fleets are the paper's. The roads are generated. Running this module
writes the bundled files again.
"""

from random import Random

from ..drafts import Draft
from ..places import Places
from ..problem import Instance
from ..reading import EXAMPLES
from ..settings import complete
from .scenario import debris_shares, spread_out
from .town import town

_SEED = 2014
_WIDTH_KM = 2.83
_CANDIDATES = ["A", "B", "C"]
_GROUP_TONNES = 200

# What is left on each road after its full loads: Appendices A and B.
_EAST_REMAINDERS = (
    *(167, 162.2, 17.2, 2.8, 42.2, 52.4, 55, 48.4, 131.8, 3.6, 169.2),
    *(188.8, 140.6, 98.4, 73, 118.6, 199.2, 89.2, 89.6, 183.2, 158.4, 197),
)
# The paper gives no count. With about this many, full loads dominate the cost as they do there.
_EAST_FULL_LOADS = 400
_WEST_TONNES = 9662.76


def look_alikes() -> list[Instance]:
    drafts = {"tokyo-east": _east(), **{f"tokyo-west-{case}": _west(case) for case in (1, 2, 3)}}
    return [complete(draft, {"name": name}, name) for name, draft in drafts.items()]


def _east() -> Draft:
    random = Random(_SEED)
    draft = _area(len(_EAST_REMAINDERS), random)
    shares = debris_shares(draft["roads"], random)
    for road, share, rest in zip(draft["roads"], shares, _EAST_REMAINDERS, strict=True):
        road["debris"] = round(round(share * _EAST_FULL_LOADS) * _GROUP_TONNES + rest, 1)
    return draft | _one_site() | _described("eastern area: one depot and site among three candidates")


def _west(case: int) -> Draft:
    random = Random(_SEED)
    draft = _area(98, random)
    tonnes = [round(share * _WEST_TONNES, 2) for share in debris_shares(draft["roads"], random)]
    tonnes[-1] = round(_WEST_TONNES - sum(tonnes[:-1]), 2)
    for road, debris in zip(draft["roads"], tonnes, strict=True):
        road["debris"] = debris
    if case == 1:
        return draft | _one_site() | _described("western area, case 1: one depot and site among three")
    draft |= {"depot": "A", "sites": [{"node": node} for node in _CANDIDATES], "max_sites": 3}
    if case == 2:
        return draft | _described("western area, case 2: up to three sites")
    draft |= {"objective": "time", "fleet": {"capacity": 50, "vehicles": 4}}
    return draft | _described("western area, case 3: four vehicles, least time")


def _area(roads: int, random: Random) -> Draft:
    draft = town(roads, random, _WIDTH_KM)
    candidates = spread_out(draft["roads"], [Places(draft, "").centre()], len(_CANDIDATES))
    letters = dict(zip(candidates, _CANDIDATES, strict=True))
    for records, field in (("roads", "from"), ("roads", "to"), ("nodes", "id")):
        for record in draft[records]:
            record[field] = letters.get(record[field], record[field])
    return draft | {"synthetic": True, "fleet": {"capacity": _GROUP_TONNES}}


def _one_site() -> Draft:
    return {"depot": _CANDIDATES, "max_sites": 1}


def _described(case: str) -> Draft:
    return {
        "description": f"A look-alike of Pramudita, Taniguchi and Qureshi (2014), Tokyo's {case}. "
        "The paper's road lengths are lost, so the roads are generated and this does not reproduce "
        "the paper's numbers. Lengths are in km, and debris in tonnes."
    }


if __name__ == "__main__":
    for instance in look_alikes():
        instance.write(EXAMPLES / f"{instance.name}.json")
