import re

from django.urls import register_converter
from django.urls.converters import IntConverter


class IdConverter(IntConverter):
    """`<id:pk>`: a number that fits the database's integers."""

    regex = "[0-9]{1,18}"


def id_in(text: str) -> int | None:
    """The same for a value of a query or a form."""
    return int(text) if re.fullmatch(IdConverter.regex, text) else None


register_converter(IdConverter, "id")
