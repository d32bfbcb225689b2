import importlib
import json
import math
import pkgutil
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from analytics.methods.errors import Note, Refusal, gettext_noop

MAX_BYTES = 20 * 2**20


def methods() -> list[str]:
    """The names of all calculators."""
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted(m.name.replace("_", "-") for m in modules if not m.name.startswith("_"))


def calculator(method: str) -> ModuleType:
    """The module of the calculator with this name. Raises `Refusal` if there is none."""
    if method not in methods():
        text = gettext_noop("There is no calculator named %(name)s. Choose from: %(known)s.")
        raise Refusal(text, name=method, known=", ".join(methods()))
    return importlib.import_module(f"{__package__}.{method.replace('-', '_')}")


def run(method: str, data: object, translate: Callable[[str], str] = str) -> dict[str, Any]:
    """The answer of `method` for parsed JSON, ready to be written as JSON. Raises `Refusal`."""
    # Reports use `plain`, and start faster without pydantic.
    from analytics.calculators._schema import validated

    module = calculator(method)
    return plain(module.calculate(validated(module.Input, data)), translate)


def read_json(raw: bytes) -> object:
    """Parse a calculator's input. Raises `Refusal` if it is too large or is not JSON."""
    if len(raw) > MAX_BYTES:
        raise Refusal(gettext_noop("The input is larger than %(limit)s MiB."), limit=MAX_BYTES // 2**20)
    try:
        return json.loads(raw)
    except json.JSONDecodeError as error:
        text = gettext_noop("The input is not JSON: see line %(line)s, column %(column)s.")
        raise Refusal(text, line=error.lineno, column=error.colno) from None
    except RecursionError:
        raise Refusal(gettext_noop("The input is nested too deeply.")) from None
    except ValueError:
        raise Refusal(gettext_noop("The input is not JSON in UTF-8 or UTF-16.")) from None


def plain(value: Any, translate: Callable[[str], str] = str) -> Any:
    """Arrays as lists, notes as sentences, and NaN or infinity as None."""
    # Most of a report is such values, so they come first.
    if value is None or type(value) in (int, str, bool) or (type(value) is float and math.isfinite(value)):
        return value
    if isinstance(value, np.ndarray):
        finite = value.dtype.kind in "biu" or (value.dtype.kind == "f" and np.isfinite(value).all())
        return value.tolist() if finite else plain(value.tolist(), translate)
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(item, translate) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, translate) for item in value]
    return value.worded(translate) if isinstance(value, Note) else value
