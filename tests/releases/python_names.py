"""The Python names that scripts may rely on, as lines of the public surface.

An addition that keeps old scripts working only adds lines. Any other change takes a line away.
"""

import ast
import inspect
from dataclasses import is_dataclass
from enum import Enum
from importlib import import_module
from pkgutil import iter_modules

from django.db.models import Model

from analytics import methods

MODULES = ["zsl.backup", "records.errors", "records.journal.write", "records.models", "analytics.models"]
PACKAGES = ("zsl.", "records.", "analytics.")


def python_names():
    method_modules = [f"{methods.__name__}.{found.name}" for found in iter_modules(methods.__path__)]
    for module in map(import_module, MODULES + method_modules):
        for name in _offered_by(module):
            path = f"python {module.__name__}.{name}"
            value = getattr(module, name)
            yield path
            if inspect.isclass(value) and _is_ours(value):
                yield from _class_lines(path, value)
            elif inspect.isroutine(value):
                yield from calls(path, value)


def calls(path, function):
    """A line for each way to call `function`: with the required arguments, and with each optional one more."""
    parameters = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    in_order = [one for one in parameters if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]
    by_name = [one for one in parameters if one.kind is one.KEYWORD_ONLY]
    fewest = sum(one.default is one.empty for one in in_order)
    required_by_name = [f"{one.name}=" for one in by_name if one.default is one.empty]

    for count in range(fewest, len(in_order) + 1):
        names = [one.name for one in in_order[:count]]
        yield f"{path}({', '.join(names + required_by_name)})"
    for one in parameters:
        if one.kind is one.KEYWORD_ONLY:
            yield f"{path}(..., {one.name}=)"
        elif one.kind is one.VAR_POSITIONAL:
            yield f"{path}(..., *)"
        elif one.kind is one.VAR_KEYWORD:
            yield f"{path}(..., **)"


def _offered_by(module):
    """What the module defines or lists in `__all__`, without what it merely imports."""
    names = set(getattr(module, "__all__", ()))
    for statement in ast.parse(inspect.getsource(module)).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names.add(statement.name)
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            nodes = [node for node in ast.walk(statement) if isinstance(node, ast.Name)]
            names.update(node.id for node in nodes if isinstance(node.ctx, ast.Store))
    return _public(names)


def _class_lines(path, cls):
    if issubclass(cls, Enum):
        yield from (f"{path}.{name}" for name in cls.__members__)
        return
    if issubclass(cls, Model):
        yield from (f"{path}.{field.name}" for field in [*cls._meta.fields, *cls._meta.many_to_many])
        yield from _method_lines(f"{path}.objects", type(cls.objects))
    else:
        yield from (f"{path}.{name}" for name in _attributes(cls))
        if is_dataclass(cls) or issubclass(cls, tuple) or _is_ours(cls.__init__):
            yield from calls(path, cls)
    yield from _method_lines(path, cls)


def _attributes(cls):
    """The fields, properties and constants that a class and our classes above it declare."""
    names = set()
    for ancestor in filter(_is_ours, cls.__mro__):
        names.update(vars(ancestor), inspect.get_annotations(ancestor))
    return _public(names)


def _method_lines(path, cls):
    """The methods and properties that we wrote, without those that Django or Python adds."""
    for name in _public(dir(cls)):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, property) and _is_ours(member.fget):
            yield f"{path}.{name}"
        elif isinstance(member, classmethod | staticmethod) or inspect.isfunction(member):
            method = getattr(cls, name)
            if _is_ours(method):
                yield from calls(f"{path}.{name}", method)


def _public(names):
    return [name for name in names if not name.startswith("_")]


def _is_ours(value):
    module = getattr(value, "__module__", None) or ""
    return module.startswith(PACKAGES)
