"""Checks that the capability, structure and crew calculators share."""

from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager

from analytics.calculators._schema import Schema
from analytics.methods.errors import Refusal, gettext_noop


@contextmanager
def inside(where: str) -> Iterator[None]:
    """Place any refusal under `where`."""
    try:
        yield
    except Refusal as refusal:
        place = ".".join(filter(None, [where, refusal.where]))
        raise Refusal(refusal.note.text, where=place, **refusal.note.values) from None


def one_form(given: Schema, *forms: str, where: str = "") -> str:
    """Which of `forms` is filled in. A form is one key, or several joined by " + "."""
    filled = {key for form in forms for key in form.split(" + ") if getattr(given, key) is not None}
    for form in forms:
        if filled == set(form.split(" + ")):
            return form
    raise Refusal(gettext_noop("Give exactly one of: %(forms)s."), where=where, forms="; ".join(forms))


def one_for_each_state(size: int, **lists: Sized | None) -> None:
    """Refuse any list that is given and does not have `size` values."""
    for where, values in lists.items():
        if values is not None and len(values) != size:
            text = gettext_noop("Give one value for each state: %(size)s in all, not %(found)s.")
            raise Refusal(text, where=where, size=size, found=len(values))


def distinct(names: Iterable[str], where: str) -> None:
    """Refuse a name that is used twice."""
    seen = set()
    for name in names:
        if name in seen:
            raise Refusal(gettext_noop("The name %(name)s is used twice."), where=where, name=name)
        seen.add(name)
