"""What `--drivable` assumes, and why trucks may be unable to drive a plan without it."""

from .errors import counted, listed
from .problem import Instance

DRIVABLE_RULES = {"access": "detour", "objective": "time", "full_loads": "driven"}
USUAL_SPEED = "15 km/h"
USUAL_CLEAR_RATE = 30  # tonnes an hour


def assumptions(instance: Instance) -> list[str]:
    """What an instance in real units takes for granted, each with the option that changes it."""
    assert instance.units is not None
    units, fleet = instance.units, instance.fleet
    tasks = [road for road in instance.roads if road.debris]
    hours = sum(road.clear_time for road in tasks) * units.minutes / 60
    rate = sum(road.debris for road in tasks) / hours if hours else USUAL_CLEAR_RATE
    one_way = sum(road.one_way for road in instance.roads)
    unlisted = {0.0 for depot in instance.depots if all(site.node != depot for site in instance.sites)}
    times = sorted({site.unload_time for site in instance.sites if site.capacity != 0} | unlisted or {0.0})
    unloading = " to ".join(dict.fromkeys(f"{time:g}" for time in (times[0], times[-1])))
    return [
        f"--access {instance.access}, --objective {instance.objective}, --full-loads {instance.full_loads}",
        f"{counted(one_way, 'one-way road')} (--one-way, --two-way)",
        f"lengths in {units.length}, times in {units.time} and debris in {units.debris}",
        f"{counted(fleet.vehicles, 'truck')} of {fleet.capacity:g} {units.debris} (--vehicles, --capacity)",
        f"a speed of {fleet.speed * units.metres / units.minutes * 0.06:.3g} km/h, "
        f"which is {fleet.speed:.5g} {units.length}/{units.time} (--speed 20km/h)",
        f"a clearing rate of {rate:.3g} {units.debris} an hour for each truck (--clear-rate)",
        f"unloading takes {unloading} {units.time} (--unload-time)",
        _depot_intake(instance),
    ]


def _depot_intake(instance: Instance) -> str:
    limits = {site.node: site.capacity for site in instance.sites}
    taking = [depot for depot in instance.depots if limits.get(depot) != 0]
    if not taking:
        return "the depot takes no debris (--depot-capacity)"
    limit = limits.get(taking[0])
    extent = "without limit" if limit is None else f"up to {limit:,g}"
    return f"the depot {listed(taking)} takes debris, {extent}; --depot-capacity 0 forbids that"


def why_undrivable(instance: Instance) -> str | None:
    """Why trucks may be unable to drive a plan for an instance on a real map, if there is a reason."""
    has_full_loads = any(instance.fleet.split(road.debris)[0] for road in instance.roads)
    reasons = [f"under {instance.access} access it may cross blocked roads"] * (instance.access != "detour")
    reasons += ["its full loads are on no route"] * (has_full_loads and instance.full_loads == "priced")
    if instance.units is None and not any(road.one_way for road in instance.roads):
        reasons.append("it takes every street as two-way")
    if not instance.crs or not reasons:
        return None
    return f"trucks may not be able to drive this plan: {'; '.join(reasons)}. Convert the map with --drivable"
