"""The site study: the best plan for each number of sites, or each combination, within one time limit."""

import math
import time
from dataclasses import replace

from ...core.incumbent import Incumbent
from ...core.network import Network
from ...instances.files.disk import PathLike
from ...instances.problem import Instance, check_instance
from ...plans.checker import check
from ...plans.plan import Plan
from ..checkpoints import with_checkpoints
from ..methods import run
from ..notebooks import listening
from ..progress import Interrupted, Listener
from ..screening import empty_plan, lack_of_room, out_of_reach
from ..settings import Method, Settings, check_method, check_options
from ..warm_up import prepare
from .result import Study, scenarios_of
from .rows import Row, rows_of

# A shorter turn than these seconds would all go into setting up.
_SHORTEST_TURN, _SHORTEST_TURN_PER_TASK = 0.05, 0.002
# A quick opening round settles the easy rows, so the hard ones share the rest.
_OPENING_PART = 0.15
_MOST_LEFT_OVER = 0.03
_OVERTIME = 1.0  # seconds


def sites(
    instance: Instance,
    time_limit: float = 60.0,
    *,
    each: bool = False,
    method: Method = "exact",
    seed: int = 0,
    threads: int | None = None,
    progress: Listener | None = None,
    checkpoint: PathLike | None = None,
) -> Study:
    """The best plan when exactly 1, 2, ... sites are paid for, the depot's included, used or not.

    With `each` there is a scenario for every combination of sites instead. All share `time_limit`.
    Ctrl-C raises `Interrupted`, which holds the study so far. That is also written to the file `checkpoint`
    once a minute.
    """
    check_instance(instance)
    check_method(method)
    check_options(time_limit, seed, threads=threads)
    sweep = _Sweep(instance, each, Settings(method, int(seed), threads), time_limit)
    try:
        with listening(progress) as listener:
            sweep.run(with_checkpoints(listener, checkpoint, sweep.study))
    except KeyboardInterrupt:
        raise Interrupted(sweep.study()) from None
    return sweep.study()


class _Sweep:
    """Gives the rows turns at the solver, and passes on what each turn finds."""

    def __init__(self, instance: Instance, each: bool, settings: Settings, time_limit: float) -> None:
        self.started = time.monotonic()
        self.instance, self.each, self.settings = instance, each, settings
        self.time_limit = time_limit
        self.progress: Listener | None = None
        self.turn: tuple[Incumbent, Row] | None = None
        self.network: Network | None = None
        self.set_up_seconds = 0.0
        self.rows = rows_of(instance, each)
        tasks = sum(road.debris > 0 for road in instance.roads)
        self.shortest_turn = max(_SHORTEST_TURN, _SHORTEST_TURN_PER_TASK * tasks)
        self.tried: set[Row] = set()
        self.warnings: list[str] = []

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def has_plan(self) -> bool:
        return any(row.plan is not None for row in self.rows)

    @property
    def has_time(self) -> bool:
        """A last scrap of time would be overrun in setting up, which only a first plan is worth."""
        scrap = max(self.set_up_seconds, min(self.shortest_turn / 2, _MOST_LEFT_OVER * self.time_limit))
        return self.time_limit - self.seconds > (scrap if self.has_plan else 0)

    def run(self, progress: Listener | None) -> None:
        self.progress = progress
        if empty_plan(self.instance) is not None:
            self.settle_without_debris()
        elif (reason := out_of_reach(self.instance)) is not None:
            for row in self.rows:
                row.raise_bound(math.inf, reason)
        else:
            self.started += prepare(self.settings, self.instance, self.progress)
            if self.settings.method != "milp":
                self.give_first_plans()
            # Plans pass upwards and bounds downwards, so the smallest row and the largest go first.
            waiting = list(dict.fromkeys([self.rows[0], self.rows[-1], *self.rows]))
            part = _OPENING_PART if len(waiting) > 1 else 1
            while waiting and self.has_time:
                waiting, part = self.take_turns(waiting, until=self.time_limit * part), 1
                self.settings = replace(self.settings, seed=self.settings.seed + 1)

    def settle_without_debris(self) -> None:
        plans = [Plan(depot=depot, stops=()) for depot in self.instance.depots]
        checked = [(plan, check(self.instance, plan)) for plan in plans]
        for row in self.rows:
            for plan, verdict in checked:
                row.offer(plan, verdict)
            row.raise_bound(row.value)

    def give_first_plans(self) -> None:
        """A greedy plan for each row that no smaller row has handed one. That is worth a little overtime."""
        until = max(self.time_limit, self.seconds) + _OVERTIME
        for row in self.rows:
            if row.plan is None and not row.settled and self.seconds < until:
                incumbent = Incumbent(self.network_of(row), until - self.seconds)
                self.work(incumbent, row, replace(self.settings, method="greedy"))

    def network_of(self, row: Row) -> Network:
        started, latest = time.monotonic(), self.network
        self.network = Network(row.instance(), paid_sites=row.count)
        if latest is not None:
            self.network.take_distances_from(latest)
        self.set_up_seconds = time.monotonic() - started
        return self.network

    def take_turns(self, rows: list[Row], until: float) -> list[Row]:
        """Give each open row an equal share of the time up to `until`. Returns those that could use more."""
        unfinished = []
        while (rows := [row for row in rows if not row.settled]) and self.has_time:
            now = self.seconds
            share = min(max((until - now) / len(rows), self.shortest_turn), self.time_limit - now)
            row = rows.pop(0)
            if self.solve(row, share):
                unfinished.append(row)
                if not self.has_plan:
                    self.shortest_turn = 2 * share  # The instance is too large for turns this short.
        return unfinished

    def solve(self, row: Row, seconds: float) -> bool:
        """Work on one row, and say whether another turn could do more."""
        started, network = time.monotonic(), self.network_of(row)
        methods = [self.settings.method]
        # A plan handed on from fewer sites can be a far worse start than a new one that uses them all.
        if row.plan is not None and row not in self.tried and methods[0] not in ("milp", "greedy"):
            methods.insert(0, "greedy")
        self.tried.add(row)
        for method in methods:
            incumbent = Incumbent(network, seconds, started=started)
            self.work(incumbent, row, replace(self.settings, method=method))
            if incumbent.remaining <= 0:
                return True
        # A solver may stop short of the clock when its next step would not fit. One that gives up is quick.
        return methods[-1] != "greedy" and incumbent.remaining < seconds / 2

    def work(self, incumbent: Incumbent, row: Row, settings: Settings) -> None:
        network = incumbent.network
        if row.plan is not None:
            incumbent.offer(row.plan, "start")
        if (known := row.lower - row.sunk * (1 + 1e-12)) > 0:
            incumbent.raise_bound(known / network.unit, "another scenario")
        self.turn = incumbent, row
        try:
            if (reason := lack_of_room(network)) is not None:
                incumbent.declare_infeasible(reason, "site capacities")
            elif not incumbent.finished:
                run(incumbent, settings, self.listener(row))
        finally:
            self.pass_on(incumbent, row)
            self.turn = None

    def listener(self, row: Row) -> Listener | None:
        progress = self.progress
        return progress and (lambda now: progress(replace(now, seconds=self.seconds, phase=row.label)))

    def pass_on(self, incumbent: Incumbent, row: Row) -> None:
        with incumbent.lock:
            if incumbent.plan is not None and incumbent.plan is not row.plan:
                row.offer(incumbent.plan, check(self.instance, incumbent.plan))  # at the true site costs
            row.raise_bound(
                row.sunk + min(incumbent.lower, incumbent.upper) * incumbent.network.unit, incumbent.reason
            )
            self.warnings += incumbent.warnings
        for other in self.rows:
            other.learn_from(row)

    def study(self) -> Study:
        if self.turn is not None:
            self.pass_on(*self.turn)
        return Study(
            instance=self.instance.name,
            access=self.instance.access,
            objective=self.instance.objective,
            full_loads=self.instance.full_loads,
            vehicles=self.instance.fleet.vehicles,
            each=self.each,
            seconds=self.seconds,
            warnings=tuple(dict.fromkeys(self.warnings)),
            scenarios=scenarios_of(self.instance, self.rows),
        )
