"""Runs a calculator for a study, and leads its refusals back to the editor's fields."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from analytics.calculators import calculator
from analytics.calculators._schema import validated
from analytics.methods.errors import Refusal, gettext_noop


class Places(dict[str, str]):
    """A place in a calculator's input: the place in the editor. The longest one that fits is used."""

    @contextmanager
    def in_editor(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            where = refusal.where
            fitting = [key for key in self if where == key or where.startswith((f"{key}.", f"{key}["))]
            if key := max(fitting, key=len, default=""):
                where = self[key] + where[len(key) :]
            raise Refusal(refusal.note.text, where=where, **refusal.note.values) from None


def calculate(method: str, data: dict[str, Any], places: Places) -> dict[str, Any]:
    """The calculator's answer, with its notes still unworded."""
    module = calculator(method)
    with places.in_editor():
        return module.calculate(validated(module.Input, data))


def distinct(lists: Mapping[str, Iterable[Mapping[str, Any]]], key: str = "name") -> None:
    """Refuse a name that is repeated in these lists of rows, each of which is given under its place."""
    seen = set()
    for place, rows in lists.items():
        for index, name in enumerate(row[key] for row in rows):
            if name in seen:
                where = f"{place}[{index}].{key}"
                raise Refusal(gettext_noop("The name %(name)s is used twice."), where=where, name=name)
            seen.add(name)
