"""The paper's model for those who want to read it, extend it, or give it to another solver."""

from pathlib import Path

from ..core.network import Network
from ..instances.errors import InputError
from ..instances.files.disk import PathLike, write_file
from ..instances.problem import Instance
from ..model.algebra import Model, model_text
from ..model.building import build
from ..model.extended import ModelResult, solve_extended
from ..model.size import MAX_SIZE, model_size
from .screening import empty_plan, out_of_reach, refuse_unknown_rules
from .solving import check_options

__all__ = ["ModelResult", "build_model", "solve_model", "write_model"]

_COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
_CAVEAT = (
    "Clearway's model without its lazy cuts, so its optimum is a lower bound on the instance's.",
    "Under direct access, a solution may drive a leg whose shortest paths different roads block.",
    "Debris is rounded down to five digits of the vehicle's capacity.",
)


def build_model(instance: Instance) -> Model:
    """The instance's Pyomo `ConcreteModel`, whose objective is a plan's value.

    It lacks the lazy cuts, which `solve_model` adds as it needs them.
    """
    if empty_plan(instance) is not None:
        raise InputError(f"{instance.name}: there is no debris, so there is nothing to model")
    if (reason := out_of_reach(instance)) is not None:
        raise InputError(f"{instance.name}: {reason}")
    refuse_unknown_rules(instance, "milp")
    network = Network(instance)
    if (size := model_size(network)) > MAX_SIZE:
        raise InputError(
            f"{instance.name}: its model has about {size:,} nonzeros, and the limit is {MAX_SIZE:,}"
        )
    return build(network)


def write_model(instance: Instance, path: PathLike) -> None:
    """Write the instance's model to an .lp or .mps file.

    A file cannot hold the lazy cuts, so its optimum is a lower bound. That is the instance's own optimum
    under free and detour access, unless the debris has more than five digits of the vehicle's capacity.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in _COMMENT_MARKS:
        raise InputError(f"{path}: a model is written as .lp or .mps")
    caveat = "".join(f"{_COMMENT_MARKS[suffix]} {line}\n" for line in _CAVEAT)
    write_file(path, caveat + model_text(build_model(instance), suffix))


def solve_model(model: Model, time_limit: float = 60.0) -> ModelResult:
    """Solve a model from `build_model`, with any linear constraints, variables and objective added since.

    The best solution is loaded into the model's variables, and the cuts that it took stay in `model.cuts`.
    """
    if not hasattr(model, "graph"):
        raise InputError(f"model: expected one from build_model, found {type(model).__name__}")
    check_options(time_limit, seed=0)
    return solve_extended(model, time_limit)
