"""The ladder: 48 bundled instances on sparse streets, in the shapes of the paper's cases."""

import json
from functools import cache
from typing import NamedTuple

from ...instances.problem import Instance
from .published import DATA

_SMALL = 20  # roads with debris

SETS = tuple(
    f"ladder{objective}{size}" for objective in ("", "-cost", "-time") for size in ("", "-small", "-large")
)


class Rung(NamedTuple):
    """`known_value` is that of a plan which is known to exist, so no bound may exceed it."""

    instance: Instance
    known_value: float

    @property
    def roads(self) -> int:
        return sum(road.debris > 0 for road in self.instance.roads)


@cache
def rungs() -> dict[str, Rung]:
    rows = map(json.loads, (DATA / "ladder.jsonl").read_text(encoding="utf-8").splitlines())
    every = (Rung(Instance.from_dict(row["instance"]), row.get("optimum", row["plan_value"])) for row in rows)
    return {rung.instance.name: rung for rung in every}


def ladder_instances(name: str) -> list[Instance]:
    """The instances of one of `SETS`, or the one of that name. Any other name has none."""
    if name not in SETS:
        return [rungs()[name].instance] if name in rungs() else []
    wanted = set(name.split("-")[1:])
    return [
        rung.instance
        for rung in rungs().values()
        if wanted <= {rung.instance.objective, "small" if rung.roads <= _SMALL else "large"}
    ]
