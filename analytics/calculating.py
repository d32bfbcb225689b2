"""The calculators in the API."""

import inspect
from typing import Any

from django.http import Http404
from django.utils.translation import gettext
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic.json_schema import models_json_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analytics import calculators
from analytics.methods.errors import Refusal
from records.common.web.calculations import calculation_turn
from records.common.web.errors import ERRORS
from records.common.web.throttles import CalculationLimit

ROUTE = "/api/v1/calc/{method}/"


class CalculatorView(APIView):
    """Runs a calculator on the JSON posted to it."""

    throttle_classes = [CalculationLimit]
    # So that one sent with an Idempotency-Key keeps no writer waiting.
    stores_nothing = True

    @extend_schema(
        operation_id="calc",
        tags=["calculators"],
        parameters=[OpenApiParameter("method", str, "path")],
        request=OpenApiTypes.OBJECT,
        responses={200: OpenApiTypes.OBJECT, **ERRORS},
    )
    def post(self, request: Request, method: str) -> Response:
        if method not in calculators.methods():
            raise Http404
        try:
            with calculation_turn():
                return Response(calculators.run(method, request.data, gettext))
        except Refusal as refusal:
            raise ValidationError({refusal.where: [refusal.note.worded(gettext)]}) from None


def add_input_schemas(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Show the one route as a route for each calculator, with that calculator's own input and description."""
    operation = result["paths"].pop(ROUTE)["post"]
    del operation["parameters"]
    modules = {method: calculators.calculator(method) for method in calculators.methods()}
    inputs: Any = [(module.Input, "validation") for module in modules.values()]
    references, definitions = models_json_schema(inputs, ref_template="#/components/schemas/calc.{model}")
    result["components"]["schemas"] |= {f"calc.{name}": schema for name, schema in definitions["$defs"].items()}
    for method, module in modules.items():
        body = {
            "required": True,
            "content": {"application/json": {"schema": references[module.Input, "validation"]}},
        }
        described = operation | {
            "operationId": f"calc_{method}",
            "summary": (module.__doc__ or method).splitlines()[0],
            "description": inspect.getdoc(module.calculate),
            "requestBody": body,
        }
        result["paths"][ROUTE.format(method=method)] = {"post": described}
    return result
