"""What `--method` can name, and which of the user's files a method is made of."""

import ast
import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from ...instances.errors import InputError, suggestion
from ...instances.files.documents import Record
from ...instances.problem import Instance

BUILT_IN = ("exact", "milp", "tabu+milp", "search", "tabu", "greedy")
PLACEHOLDERS = ("{instance}", "{plan}", "{time_limit}", "{seed}")


class Parcel(Record):
    """A function pickled in base 64, the user's `modules` that it needs, and the `folders` to search."""

    pickled: str
    modules: tuple[str, ...]
    folders: tuple[str, ...]


class Method(Record):
    """`name` stands in the tables, and `target` is what runs. `digest` covers the user's own code.

    A `function` is named by text, and a `callable` was given as an object. That travels in its `parcel`,
    which no folder keeps.
    """

    name: str
    kind: Literal["built-in", "pyvrp", "function", "callable", "program"]
    target: str
    digest: str | None = None
    parcel: Parcel | None = None


def parse_method(text: str) -> Method:
    """Read `[NAME=]METHOD`, where METHOD is built in, `pyvrp`, `module:function` or a command line."""
    if not text.strip():
        raise InputError("a method's name is empty")
    labelled = re.fullmatch(r"([\w.+-]+)=(.+)", text.strip(), re.DOTALL)
    name, target = labelled.groups() if labelled else (text.strip(), text.strip())
    if target in BUILT_IN:
        return Method(name=name, kind="built-in", target=target)
    if target == "pyvrp":
        return Method(name=name, kind="pyvrp", target=target)
    if re.fullmatch(r"([\w.-]+|\S+\.py):\w+", target):
        method = Method(name=name, kind="function", target=target)
    else:
        _require_program(target)
        method = Method(name=name, kind="program", target=target)
    digest = hashlib.sha256(repr(sorted(own_files(method).items())).encode()).hexdigest()
    return method.model_copy(update={"digest": digest})


def require_fit(method: Method, instance: Instance) -> None:
    """Refuse to measure PyVRP on a problem that it would not be solving."""
    if method.kind != "pyvrp":
        return
    if instance.access != "free":
        raise InputError(f"{instance.name}: pyvrp knows no blocked roads, so it needs --access free")
    if instance.full_loads == "driven":
        raise InputError(f"{instance.name}: pyvrp makes no stops for full loads: use --full-loads priced")
    plain_depot = len(instance.depots) == 1 and all(
        site.node in instance.depots and site.capacity is None for site in instance.sites
    )
    if instance.objective != "cost" or not plain_depot:
        raise InputError(
            f"{instance.name}: pyvrp needs the cost objective, and one depot as the only, unlimited site"
        )


def command_line(target: str) -> list[str]:
    """A program's words. Without any placeholder, it gets all four as arguments."""
    try:
        words = shlex.split(target.replace("\\", "\\\\") if os.name == "nt" else target)
    except ValueError as error:
        raise InputError(f"method {target!r}: {error}") from error
    return words if any(each in target for each in PLACEHOLDERS) else [*words, *PLACEHOLDERS]


def locate_function(target: str) -> tuple[Path, str, str]:
    """The folder to import from, the module and the function."""
    module, function = target.rsplit(":", 1)
    if module.endswith(".py"):
        return Path(module).parent, Path(module).stem, function
    return Path(), module, function


def own_files(method: Method) -> dict[str, bytes]:
    """The files in or below the current folder that a method is made of, by their relative paths.

    They are a function's module with the local modules that it imports, or the files that a command line
    names before its first placeholder.
    """
    found: set[Path] = set()
    if method.kind == "function":
        root, module, _ = locate_function(method.target)
        collect_imports(root, module, found)
    elif method.parcel is not None:
        for module in method.parcel.modules:
            collect_imports(Path(), module, found)
    elif method.kind == "program":
        for word in command_line(method.target):
            if any(each in word for each in PLACEHOLDERS):
                break
            if os.path.isfile(word):  # noqa: PTH113 - Path.is_file raises on a word too long to be a name
                found.add(Path(word))
    local = (file for file in found if not file.is_absolute() and ".." not in file.parts)
    return {file.as_posix(): file.read_bytes() for file in local}


def _require_program(target: str) -> None:
    program = command_line(target)[0]
    if shutil.which(program):
        return
    if Path(program).is_file():
        raise InputError(f"method {target!r}: {program} is not a command. Try ./{program} or an interpreter")
    raise InputError(
        f"method {target!r} is not one of {', '.join(BUILT_IN)} or pyvrp, nor a module:function, "
        f"nor a program that can be found{suggestion(target, [*BUILT_IN, 'pyvrp'])}"
    )


def collect_imports(root: Path, module: str, found: set[Path]) -> None:
    """Add the files under `root` of a module, and of those that it imports."""
    parts = [part for part in module.split(".") if part]
    for depth in range(1, len(parts) + 1):
        stem = root.joinpath(*parts[:depth])
        for file in (stem.with_suffix(".py"), stem / "__init__.py"):
            if file not in found and file.is_file():
                found.add(file)
                for imported in _imports(file, file.parent.relative_to(root).parts):
                    collect_imports(root, imported, found)


def _imports(file: Path, package: tuple[str, ...]) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return  # Importing the file will say what is wrong with it.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join([*base, node.module or "", alias.name]) for alias in node.names)
