"""Calculators: JSON in, JSON out, and no database. `zsl calc`, the API and saved studies all run these.

A calculator is one module here, named after its method, with an `Input` schema and
`calculate(given: Input) -> dict`. The first line of its docstring is its help text. The docstrings of
`Input` and `calculate` explain their keys in the OpenAPI schema.
"""

from analytics.calculators._running import MAX_BYTES, calculator, methods, plain, read_json, run

__all__ = ["MAX_BYTES", "calculator", "methods", "plain", "read_json", "run"]
