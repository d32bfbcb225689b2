"""What calculator inputs share: strict schemas, and errors that name their place in any language."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler, ValidationError, model_validator

from analytics.methods.errors import Refusal, gettext_noop

Name = Annotated[str, Field(min_length=1, max_length=100)]
Amount = Annotated[float, Field(ge=0, le=1e30)]
Positive = Annotated[float, Field(gt=0, le=1e30)]
Probability = Annotated[float, Field(ge=0, le=1)]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]

LONGEST_KEY = 100

NOT_AN_OBJECT = gettext_noop("This must be an object with named values.")
WORDING = {
    "missing": gettext_noop("This value is required."),
    "extra_forbidden": gettext_noop("This name is not known here."),
    "float_type": gettext_noop("This must be a number."),
    "finite_number": gettext_noop("This must be a finite number."),
    "int_type": gettext_noop("This must be a whole number."),
    "bool_type": gettext_noop("This must be true or false."),
    "string_type": gettext_noop("This must be text."),
    "list_type": gettext_noop("This must be a list."),
    "dict_type": NOT_AN_OBJECT,
    "model_type": NOT_AN_OBJECT,
    "greater_than": gettext_noop("This must be more than %(gt)g."),
    "greater_than_equal": gettext_noop("This cannot be less than %(ge)g."),
    "less_than": gettext_noop("This must be less than %(lt)g."),
    "less_than_equal": gettext_noop("This cannot be more than %(le)g."),
    "too_short": gettext_noop("Too few items: the least is %(min_length)s."),
    "too_long": gettext_noop("Too many items: the limit is %(max_length)s."),
    "string_too_short": gettext_noop("This cannot be empty."),
    "string_too_long": gettext_noop("Too many characters: the limit is %(max_length)s."),
    "literal_error": gettext_noop("Choose from: %(expected)s."),
    "recursion_loop": gettext_noop("The input is nested too deeply."),
}


def _stop_at_first_fault(schema: object) -> None:
    """Set `fail_fast` on every list and dict of a core schema."""
    if isinstance(schema, dict):
        if schema.get("type") in ("list", "tuple", "dict"):
            schema["fail_fast"] = True
        schema = list(schema.values())
    if isinstance(schema, list | tuple):
        for inner in schema:
            _stop_at_first_fault(inner)


class Schema(BaseModel):
    """The base of all inputs: strict types, finite numbers, and no unknown key."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> Any:
        """Only the first fault is shown, and gathering a million of them takes gigabytes."""
        schema = handler(source)
        _stop_at_first_fault(schema)
        return schema

    @model_validator(mode="before")
    @classmethod
    def _without_further_unknown_keys(cls, data: object) -> object:
        """Each unknown key is a fault too. Of a great many, only the first is kept."""
        fields = cls.model_fields
        if not isinstance(data, dict) or len(data) <= len(fields):
            return data
        known = {field.alias or name for name, field in fields.items()}
        first_unknown = next(key for key in data if key not in known)
        return {key: data[key] for key in (*known, first_unknown) if key in data}


S = TypeVar("S", bound=Schema)


def validated(schema: type[S], data: object) -> S:
    """Check parsed JSON against a schema. Raises its first fault as a `Refusal`."""
    try:
        return schema.model_validate(data)
    except ValidationError as invalid:
        errors = invalid.errors(include_input=False)
    # Spreadsheets and data frames write a count as 1.0.
    if any(error["type"] == "int_type" for error in errors):
        try:
            return schema.model_validate(_with_whole_numbers(data))
        except ValidationError as invalid:
            errors = invalid.errors(include_input=False)
        except RecursionError:
            raise Refusal(WORDING["recursion_loop"]) from None
    error = errors[0]
    context = error.get("ctx", {})
    steps = [f"[{part}]" if isinstance(part, int) else f".{part[:LONGEST_KEY]}" for part in error["loc"]]
    where = "".join(steps).lstrip(".")
    if isinstance(inner := context.get("error"), Refusal):
        raise Refusal(inner.note.text, where=".".join(filter(None, [where, inner.where])), **inner.note.values)
    raise Refusal(WORDING.get(error["type"], gettext_noop("This value is not valid.")), where=where, **context)


def _with_whole_numbers(data: object) -> object:
    """Parsed JSON, with each number that has no fraction as an int."""
    if isinstance(data, dict):
        return {key: _with_whole_numbers(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_with_whole_numbers(value) for value in data]
    return int(data) if isinstance(data, float) and data.is_integer() and abs(data) < 2**53 else data
