"""What the instance, plan and result formats share: frozen, strictly validated JSON documents."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from clearway.instances.errors import InputError
from clearway.instances.files import PathLike, write_json


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _as_whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Id = Annotated[str, BeforeValidator(_as_text), Field(strict=True, min_length=1)]
Whole = Annotated[int, BeforeValidator(_as_whole), Field(strict=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]


class Record(BaseModel):
    """An immutable part of a document."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_by_name=True, serialize_by_alias=True)


class Document(Record):
    """A whole file, which names its format and version."""

    FORMAT: ClassVar[str]

    @classmethod
    def from_dict(cls, data: Any, source: str | None = None) -> Self:
        """Validate a parsed file. `source` names it in errors."""
        source = source or cls.__name__.lower()
        if not isinstance(data, dict):
            raise InputError(f"{source}: expected a JSON object with the format {cls.FORMAT!r}")
        if data.get("format") != cls.FORMAT:
            raise InputError(f"{source}: format: expected {cls.FORMAT!r}, found {data.get('format')!r}")
        try:
            return cls.model_validate({key: value for key, value in data.items() if key != "format"})
        except ValidationError as error:
            causes = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
            raise InputError(f"{source}: {'; '.join(causes)}") from error

    def to_dict(self) -> dict[str, Any]:
        """The document as its file holds it."""
        return {"format": self.FORMAT, **self.model_dump(mode="json", exclude_defaults=True)}

    def write(self, path: PathLike) -> None:
        """Save the document as JSON."""
        write_json(path, self.to_dict())
