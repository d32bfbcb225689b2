from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from django import forms
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analytics.reports.base import Report
from analytics.reports.files import FORMATS, file_response
from records.common.files.responses import XLSX
from records.common.web.access import actor
from records.common.web.calculations import calculation_turn
from records.common.web.errors import ERRORS


def report_view(report: Report) -> Callable[..., HttpResponseBase]:
    """The API view of a report, which gives JSON or a file."""
    parameters = [_parameter(name, field) for name, field in report.form.base_fields.items()]
    parameters.append(OpenApiParameter("format", enum=["json", *FORMATS], default="json"))
    responses = {
        # `schema.add_result_schemas` puts the report's own keys here.
        (200, "application/json"): OpenApiTypes.OBJECT,
        (200, "text/csv"): OpenApiTypes.STR,
        (200, XLSX): OpenApiTypes.BINARY,
        (200, "application/pdf"): OpenApiTypes.BINARY,
    }

    class ReportView(APIView):
        def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
            return super().perform_content_negotiation(request, force=True)

        @extend_schema(
            operation_id=report.name,
            summary=report.summary,
            tags=["reports"],
            parameters=parameters,
            responses={**responses, **ERRORS},
        )
        def get(self, request: Request) -> HttpResponseBase:
            form = report.form(request.query_params, user=actor(request))
            extension = request.query_params.get("format") or "json"
            faults: dict[str, Any] = {name: list(texts) for name, texts in form.errors.items()}
            if extension not in ("json", *FORMATS):
                faults["format"] = [_("Choose from: %(expected)s.") % {"expected": ", ".join(["json", *FORMATS])}]
            if faults:
                raise ValidationError(faults)
            with calculation_turn() if report.is_slow else nullcontext():
                answer = report.answer(form)
            return Response(answer) if extension == "json" else file_response(report, answer, extension)

    return ReportView.as_view()


def _parameter(name: str, field: forms.Field) -> OpenApiParameter:
    kind = float if isinstance(field, forms.FloatField) else int if isinstance(field, forms.IntegerField) else str
    return OpenApiParameter(
        name,
        kind,
        required=field.required and field.initial is None,
        description=". ".join(str(text) for text in (field.label, field.help_text) if text),
        default=field.initial,
    )
