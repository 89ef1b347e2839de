"""The public interface is kept for good. After adding to it, run this file to bring the list up to date."""

import dataclasses
import inspect
from pathlib import Path

import pydantic

import clearway

DATA = Path(__file__).parent / "data"
LIST = DATA / "public_names.txt"


def signature(function):
    """The parameters and defaults. Annotations print differently from one Python to the next."""
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def members(kind):
    if issubclass(kind, pydantic.BaseModel):
        yield from kind.model_fields
    elif dataclasses.is_dataclass(kind):
        yield from (field.name for field in dataclasses.fields(kind))
    ours = [base for base in kind.__mro__ if base.__module__.startswith("clearway")]
    for name in sorted({name for base in ours for name in vars(base) if not name.startswith("_")}):
        member = getattr(kind, name)
        if inspect.isroutine(member):
            yield name + signature(member)
        elif isinstance(member, property):
            yield name


def public_names():
    for name in sorted(clearway.__all__):
        thing = getattr(clearway, name)
        if inspect.isclass(thing):
            yield name
            yield from (f"{name}.{member}" for member in members(thing))
        else:
            yield name + signature(thing)


def test_the_public_names_and_signatures_are_as_listed():
    assert list(public_names()) == LIST.read_text().splitlines()


def test_the_names_of_release_1_0_are_kept_and_take_the_same_arguments():
    def parts(line):
        name, _, parameters = line.removesuffix(")").partition("(")
        by_place, _, by_name = parameters.partition("*, ")
        return name, by_place.removesuffix(", "), set(filter(None, by_name.split(", ")))

    now = {name: rest for name, *rest in map(parts, public_names())}
    for name, by_place, by_name in map(
        parts, (DATA / "formats" / "public-names-1.0.txt").read_text().splitlines()
    ):
        # A parameter that was required may have got a default.
        assert all(
            new.startswith(old)
            for old, new in zip(by_place.split(", "), now[name][0].split(", "), strict=False)
        ), name
        assert len(now[name][0]) >= len(by_place) and by_name <= now[name][1], name


def test_the_manual_covers_every_public_name():
    manual = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in clearway.__all__ if f"`{name}" not in manual] == []


if __name__ == "__main__":
    LIST.write_text("".join(f"{line}\n" for line in public_names()))
