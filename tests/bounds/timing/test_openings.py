"""The legs that follow from opening times, against the exhaustive search's own reading of the rules."""

import math

import numpy as np
import pytest

from clearway.bounds.timing.openings import find_legs, new_legs
from clearway.bounds.timing.timed_network import timed_network
from clearway.core.network import Network
from support.exhaustive import Rules, Truck
from support.least_time import random_streets


@pytest.mark.parametrize("seed", range(12))
def test_each_leg_arrives_when_the_rules_say(seed):
    instance, rng = random_streets(seed, blocked=12), np.random.default_rng(seed)
    network, rules = Network(instance), Rules(instance)
    timed = timed_network(network)
    legs = new_legs(timed)
    for clock in (0.0, 25.0, 60.0):  # The same tables serve again, as they do in a search.
        opens = rng.choice([10.0, 30.0, 30.0, 45.5, 70.0, 90.0, math.inf], network.task_count)
        find_legs(timed, opens, clock / 2, legs)
        for start, goal in np.ndindex(timed.intact.shape):
            ways = slice(legs.ways[start, goal]), start, goal
            found = (np.maximum(legs.release[ways], clock) + legs.length[ways]).min(initial=math.inf)
            truck = Truck(network.nodes[start], 0.0, clock, 1)
            assert found == pytest.approx(
                rules.arrival(truck, network.nodes[goal], opens.tolist(), haul=False)
            )
