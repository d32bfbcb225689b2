"""How values are written for people, in the active language. Files for programs keep full precision."""

import math
from decimal import Decimal
from typing import Any

from django.utils import timezone, translation

from records.common.files.tables import Style

MISSING = "—"
SMALLEST, LARGEST = 1e-9, 1e15


def number(value: float, decimals: int) -> str:
    """A number with fixed decimals and grouped thousands."""
    text = f"{value:,.{decimals}f}"
    return text.translate({44: "\N{NO-BREAK SPACE}", 46: ","}) if translation.get_language() == "pl" else text


def significant(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, written in full. Of a vanishing or a vast one, only a bound."""
    if 0 < abs(value) < SMALLEST:
        return f"< {number(SMALLEST, 9)}" if value > 0 else f"> {number(-SMALLEST, 9)}"
    if abs(value) > LARGEST:
        return f"> {number(LARGEST, 0)}" if value > 0 else f"< {number(-LARGEST, 0)}"
    return number(value, max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0)


def percent(share: float) -> str:
    """Two decimals, or more where those would round a share to a false 0% or 100%."""
    gap = round(min(abs(share), abs(1 - share)) * 100, 12)
    decimals = min(1 - math.floor(math.log10(gap)), 8) if 1e-9 < gap < 0.01 else 2
    return f"{number(share * 100, decimals)}%"


def _in_full(value: float) -> str:
    return f"{Decimal(f'{value:.10g}'):f}"


def formatted(value: Any, style: Style = "text") -> str:
    """A value as text in one of a column's styles."""
    if value is None:
        return MISSING
    if isinstance(value, str):
        return value
    match style:
        case "count" | "hours" if abs(value) > LARGEST:
            return significant(value)
        case "count":
            return number(value, 0)
        case "hours":
            return number(value, 2 if 0 < abs(value) < 0.1 else 1)
        case "percent":
            return percent(value)
        case "number" | "rate":
            return significant(value, 4 if style == "number" else 3)
        case "exact" | "level":
            typed = _in_full(value) if style == "exact" else f"{_in_full(value * 100)}%"
            return typed.replace(".", ",") if translation.get_language() == "pl" else typed
        case "time" | "date":
            local = timezone.localtime(value) if getattr(value, "tzinfo", None) else value
            day = "%d.%m.%Y" if translation.get_language() == "pl" else "%Y-%m-%d"
            return local.strftime(f"{day} %H:%M" if style == "time" else day)
    return str(value)
