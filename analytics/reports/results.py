"""The parts of which reports' results are made. mypy checks the results, and the OpenAPI schema is drawn from them.

A result holds notes and arrays, which `Report.answer` writes as sentences and lists. It writes NaN and infinity as
null, so a figure that can be either is typed `float | None`. Take `TypedDict` from `typing_extensions`:
before Python 3.12, pydantic cannot read the standard one.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from typing_extensions import TypedDict

from analytics.methods.errors import Note


@dataclass(frozen=True, eq=False)
class _WrittenAs:
    json_type: object

    def __get_pydantic_core_schema__(self, _source: object, handler: Any) -> Any:
        return handler.generate_schema(self.json_type)


def written_as(json_type: object) -> object:
    """Tell the schema what a value becomes in JSON. Pydantic itself is loaded only to draw the schema."""
    return _WrittenAs(json_type)


Sentence = Annotated[Note, written_as(str)]
# Why each figure that is null has no value, by its key or dotted path.
Reasons = dict[str, Sentence]

Numbers = Annotated[np.ndarray, written_as(list[float])]
NumbersWithGaps = Annotated[np.ndarray, written_as(list[float | None])]
CountMatrix = Annotated[np.ndarray, written_as(list[list[int]])]
FlagMatrix = Annotated[np.ndarray, written_as(list[list[bool]])]
MatrixWithGaps = Annotated[np.ndarray, written_as(list[list[float | None]])]

# `from` is a keyword, so it cannot be declared in a class.
YearRange = TypedDict("YearRange", {"from": int | None, "to": int | None})


class Estimate(TypedDict):
    """A figure with its confidence bounds. Whatever the records cannot give is null."""

    value: float | None
    low: float | None
    high: float | None


class Stamp(TypedDict):
    """Up to when, and from which submission of the journal, a report was counted.

    Pass `counted_until` as `known_at` to get the same figures again.
    """

    time_zone: str
    counted_until: str
    known_at: str | None
    journal_position: int
    simulated: bool
