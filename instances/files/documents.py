"""What the instance, plan and result formats share: frozen, strictly validated JSON documents."""

import math
from numbers import Integral, Real
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from .. import limits
from ..errors import InputError, located, shown
from .disk import PathLike, write_json
from .validation_messages import explain


def _as_text(value: Any) -> Any:
    if isinstance(value, str | bool) or not isinstance(value, Real):
        return value
    return str(value) if isinstance(value, Integral) or math.isfinite(value) else value


def _as_whole(value: Any) -> Any:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    return int(value) if whole and not isinstance(value, bool) else value


def _not_too_large(number: float) -> float:
    if abs(number) > limits.LARGEST:
        raise ValueError(f"{shown(number)} is larger than the limit of {limits.LARGEST:g}")
    return number


def _not_too_small(number: float) -> float:
    if 0 < number < limits.SMALLEST:
        raise ValueError(f"{number} is above 0 but below the limit of {limits.SMALLEST:g}")
    return number


_Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]

Id = Annotated[str, Field(strict=True, min_length=1), BeforeValidator(_as_text)]
Label = Annotated[str, BeforeValidator(_as_text)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_as_whole), AfterValidator(_not_too_large)]
Number = Annotated[_Finite, AfterValidator(_not_too_large)]
Amount = Annotated[_Finite, Field(ge=0), AfterValidator(_not_too_large), AfterValidator(_not_too_small)]
Positive = Annotated[_Finite, Field(gt=0), AfterValidator(_not_too_large), AfterValidator(_not_too_small)]


class Record(BaseModel):
    """An immutable part of a document."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_by_name=True, serialize_by_alias=True)


class Document(Record):
    """A whole file, which names its format and version."""

    FORMAT: ClassVar[str]

    @classmethod
    def from_dict(cls, data: Any, source: str | None = None) -> Self:
        """Validate a parsed file. `source` names it in errors."""
        with located(source or cls.__name__.lower()):
            _check_format(data, cls.FORMAT)
            fields = {key: value for key, value in data.items() if key != "format"}
            try:
                return cls.model_validate(fields)
            except ValidationError as error:
                raise InputError(explain(error, cls, fields)) from error

    def to_dict(self) -> dict[str, Any]:
        """The document as its file holds it."""
        return {"format": self.FORMAT, **self.model_dump(mode="json", exclude_defaults=True)}

    def write(self, path: PathLike) -> None:
        """Save the document as JSON."""
        write_json(path, self.to_dict())


def _check_format(data: Any, expected: str) -> None:
    if not isinstance(data, dict):
        raise InputError(f'expected a JSON object that starts {{"format": "{expected}"')
    found = data.get("format")
    if found == expected:
        return
    if found is None:
        raise InputError(f"the field 'format' is missing; it must be {expected!r}")
    kind, _, version = str(found).partition("/")
    own_kind, _, own_version = expected.partition("/")
    if kind == own_kind and version[:9].isdecimal() and int(version[:9]) > int(own_version):
        raise InputError(
            f"the format {shown(found)} is newer than this release reads ({expected!r}); upgrade Clearway"
        )
    raise InputError(f"format: must be {expected!r}, not {shown(found)}")
