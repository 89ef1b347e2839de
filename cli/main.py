"""The `clearway` command. Its modules import the solvers only when they run, so that `--help` is quick."""

import gc
import logging
import os
import sys
import threading
import traceback
from contextlib import suppress
from typing import Annotated, Any

import typer

from ..instances.errors import InputError, NoLegalPlan
from .bench import app as bench
from .check import check
from .console import ExitStatus, note, say, speaking_plainly
from .convert import convert
from .generate import generate
from .map import map_command
from .signals import ending_like_ctrl_c
from .sites import sites
from .solve import bound, solve
from .update import update

_HELP = ["--help", "-h"]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": _HELP},
    epilog="Try a look-alike of the paper's test network: clearway solve test-network",
)
app.command()(solve)
app.command()(check)
app.command()(bound)
app.command()(sites)
app.command()(convert)
app.command()(generate)
app.command()(update)
app.command("map")(map_command)
app.add_typer(bench, name="bench")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        solvers = {"HiGHS": "highspy", "Pyomo": "pyomo", "numba": "numba"}
        versions = ", ".join(f"{name} {version(package)}" for name, package in solvers.items())
        say(f"clearway {version('clearway')} ({versions}, Python {sys.version.split()[0]})")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the versions in use."),
    ] = False,
) -> None:
    """Plan the clearing of debris from blocked roads, and prove how good the plan is."""


def run(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    with ending_like_ctrl_c() as signals:
        try:
            status = _run(arguments)
        except (KeyboardInterrupt, OSError):  # After a hang-up there is no terminal to print the answer on.
            if not signals:
                raise
        return 128 + signals[0] if signals else status


def _tidy_help(command: Any) -> Any:
    """Keep Python's types out of the help, where typer would write `--json <bool>` and `{INSTANCE}`."""
    for parameter in command.get_params(typer.Context(command, help_option_names=_HELP)):
        if parameter.param_type_name == "argument" or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
            if parameter.param_type_name == "argument":
                usage = [parameter.metavar or parameter.name.upper()]
                parameter.get_usage_pieces = lambda ctx, usage=usage: usage
        elif parameter.metavar is None:
            parameter.metavar = parameter.name.upper()
    for subcommand in getattr(command, "commands", {}).values():
        _tidy_help(subcommand)
    return command


def _run(arguments: list[str] | None) -> int:
    with speaking_plainly():
        try:
            _tidy_help(typer.main.get_command(app))(arguments, prog_name="clearway")
        except SystemExit as ending:
            return int(ending.code or 0)
        except KeyboardInterrupt:
            return ExitStatus.INTERRUPTED
        except InputError as error:
            note(*f"error: {error}".splitlines())
            return ExitStatus.NO_ANSWER if isinstance(error, NoLegalPlan) else ExitStatus.BAD_INPUT
        except MemoryError:
            note("error: out of memory")
            return ExitStatus.NO_ANSWER
        except RuntimeError as error:
            from .. import SolverError  # It would slow down --help.

            if not isinstance(error, SolverError):
                raise
            traceback.print_exc()
            note("internal error: the solver contradicted itself, so it gives no result.")
            note("This is a bug in Clearway. Please report it, with the instance and the command.")
            return ExitStatus.BUG
    return ExitStatus.ANSWER


def main() -> None:
    # numpy's own threads would spin on cores that --threads did not grant, and nothing here gains from them.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Unless logging is configured, Pyomo logs to standard output, where it would spoil --json.
    logging.basicConfig(stream=sys.stderr, format="%(name)s: %(message)s")
    status = run()
    busy = any(thread.name.startswith("clearway") for thread in threading.enumerate())
    if busy or status > 128:
        # An orderly shutdown would wait for a worker that is still inside HiGHS or the compiler, or crash it.
        # It would also change the status if the terminal has hung up.
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(status)
    gc.freeze()  # Collecting the solvers' libraries on the way out takes up to a second.
    sys.exit(status)
