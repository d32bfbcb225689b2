"""What API routes share: reading JSON within limits, paging, and filters."""

import json
from typing import IO, Any

import django_filters
from django.utils.translation import gettext as _
from rest_framework import serializers
from rest_framework.exceptions import NotFound, ParseError
from rest_framework.pagination import CursorPagination
from rest_framework.parsers import JSONParser

from records.catalogue.models import Named
from records.common.web.forms import MomentField


class StrictJSONParser(JSONParser):
    """Says where JSON is broken. Django has already refused a body past its size limit."""

    def parse(self, stream: IO[Any], media_type: str | None = None, parser_context: Any = None) -> Any:
        try:
            data = json.loads(stream.read())
            # JSON can spell half of a character, which no database or answer can hold.
            json.dumps(data, ensure_ascii=False).encode()
            return data
        except json.JSONDecodeError as error:
            place = {"line": error.lineno, "column": error.colno}
            raise ParseError(_("The input is not JSON: see line %(line)s, column %(column)s.") % place) from None
        except RecursionError:
            raise ParseError(_("The input is nested too deeply.")) from None
        except ValueError:
            raise ParseError(_("The input is not JSON in UTF-8 or UTF-16.")) from None


class Cursor(CursorPagination):
    """Pages by id, which is unique and only grows, so no row is ever skipped or shown twice."""

    ordering = "pk"
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000

    def decode_cursor(self, request: Any) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not str(cursor.position).isdecimal():
            raise NotFound(self.invalid_cursor_message)
        return cursor


def untangle_any_value(result: dict[str, Any], **_given: Any) -> dict[str, Any]:
    """The schema of a JSON field that may be null says "exactly one of anything and null", which null fails."""
    for component in result["components"]["schemas"].values():
        for field in component.get("properties", {}).values():
            if {} in field.get("oneOf", ()):
                del field["oneOf"]
    return result


class NameFilter(django_filters.CharFilter):
    """Matches a catalogue entry by name, in any letter case."""

    def __init__(self, catalogue: type[Named], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.catalogue = catalogue

    def filter(self, qs: Any, value: str) -> Any:
        if not value:
            return qs
        entry = self.catalogue.named(value)
        return qs.filter(**{self.field_name: entry}) if entry else qs.none()


class MomentFilter(django_filters.CharFilter):
    field_class = MomentField


class TextField(serializers.CharField):
    """Read-only text at a dotted path, and null where the path runs out."""

    def __init__(self, source: str) -> None:
        super().__init__(source=source, read_only=True, allow_null=True)
