"""Forms that read the query string of a page or an API route."""

from typing import Any, TypeVar

from django import forms
from django.http import HttpRequest
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ErrorDetail, ValidationError
from rest_framework.request import Request

from records.common.web.errors import ERRORS

Form = TypeVar("Form", bound=forms.Form)


def valid_form(request: Request, form_class: type[Form]) -> Form:
    """Read an API request's query string with a form, or raise its errors."""
    form = form_class(request.query_params)
    if not form.is_valid():
        errors = form.errors.get_json_data().items()
        raise ValidationError({name: [ErrorDetail(e["message"], e["code"]) for e in found] for name, found in errors})
    return form


def described(answer: Any, form: type[forms.Form] = forms.Form) -> Any:
    """Describe a route in the schema by its answer and by the form that reads its parameters."""
    parameters = [
        OpenApiParameter(
            name,
            int if isinstance(field, forms.IntegerField) else str,
            required=field.required,
            enum=[value for value, _label in getattr(field, "choices", ()) if value] or None,
        )
        for name, field in form.base_fields.items()
    ]
    return extend_schema(
        parameters=parameters, responses=(answer if isinstance(answer, dict) else {200: answer}) | ERRORS
    )


def accepted(request: HttpRequest, form: forms.Form) -> bool:
    """Whether the filters are valid. If not, a download turns into the page, which says why."""
    if not form.is_valid():
        asked = request.GET.copy()
        asked.pop("format", None)
        request.GET = asked  # type: ignore[assignment]
    return form.is_valid()
