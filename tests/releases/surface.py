"""Everything that outside programs may rely on, as a sorted list of lines."""

import argparse
from contextlib import suppress
from importlib import import_module
from pkgutil import iter_modules

from drf_spectacular.generators import SchemaGenerator

from analytics.reports.registry import REPORTS
from records.accounts.models import User
from records.errors import Refused
from records.journal.events import FIELDS
from records.journal.kinds import SHAPES
from records.journal.problems import CAUSES
from tests.releases.python_names import python_names
from zsl import calc
from zsl.management import commands


def surface():
    """Needs a database with tests/fleet/small.csv, from which the reports' keys are read."""
    journal = [
        *(f"field {name}" for name in FIELDS),
        *(f"kind {kind}" for kind in SHAPES),
        *(f"refusal {code}" for code in CAUSES),
    ]
    return sorted({*journal, *_api(), *_commands(), *_reports(), *python_names()})


def _api():
    schema = SchemaGenerator().get_schema(public=True)

    def keys(node, path, seen=()):
        if reference := node.get("$ref"):
            if reference not in seen:
                yield from keys(schema["components"]["schemas"][reference.rpartition("/")[2]], path, (*seen, reference))
            return
        for name, inner in node.get("properties", {}).items():
            yield f"{path}.{name}"
            yield from keys(inner, f"{path}.{name}", seen)
        for inner in (
            node.get("items"),
            node.get("additionalProperties"),
            *(one for word in ("allOf", "anyOf", "oneOf") for one in node.get(word, ())),
        ):
            if isinstance(inner, dict):
                yield from keys(inner, path, seen)

    for route, methods in schema["paths"].items():
        for method, operation in methods.items():
            yield (name := f"{method.upper()} {route}")
            yield from (f"{name} ?{parameter['name']}" for parameter in operation.get("parameters", ()))
            bodies = [("takes ", operation.get("requestBody", {}))]
            bodies += [
                ("gives ", answer) for status, answer in operation["responses"].items() if status.startswith("2")
            ]
            for way, body in bodies:
                for content in body.get("content", {}).values():
                    yield from keys(content.get("schema", {}), f"{name} {way}")


def _commands():
    def flags(parser, name):
        yield name
        for action in parser._actions:
            if isinstance(action, argparse._SubParsersAction):
                for word, inner in action.choices.items():
                    yield from flags(inner, f"{name} {word}")
            elif action.help != argparse.SUPPRESS and action.dest not in ("help", "skip_checks"):
                words = [choice for choice in action.choices or () if isinstance(choice, str)]
                for flag in action.option_strings or [action.dest.upper()]:
                    yield from (f"{name} {flag} {word}".strip() for word in ["", *words])

    yield from flags(calc.parser(), "zsl calc")
    for module in iter_modules(commands.__path__):
        command = import_module(f"{commands.__name__}.{module.name}").Command()
        yield from flags(command.create_parser("zsl", module.name), f"zsl {module.name}")


def _reports():
    def keys(value, path):
        if isinstance(value, list):
            for inner in value:
                yield from keys(inner, path)
        elif isinstance(value, dict) and not path.endswith("reasons"):
            for name, inner in value.items():
                yield f"{path}.{name}"
                yield from keys(inner, f"{path}.{name}")

    for name, report in REPORTS.items():
        form = report.form({"device_type": "SK-1", "from": 2022, "to": 2023}, user=User.operator())
        if form.is_valid():
            with suppress(Refused):
                answer = report.answer(form)
                yield from keys(answer, f"report {name} ")
                yield from (f"report {name} csv {column.key}" for column in report.tables(answer)[0].columns)
