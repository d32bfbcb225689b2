"""A work card keeps all its steps, and all its parts, in one field. The audit trail tells them one by one."""

from typing import Any

from django.utils.translation import gettext as _

from records.common.files.formats import formatted
from records.planning.workcards.models import StepResult

# They say again what the number, the signatures and the journal say, or only count the saves.
LEFT_OUT = {"year", "sequence", "version", "signed_by", "countersigned_by", "snapshot"}


def format_rows(field: str, rows: list[dict[str, Any]]) -> dict[str, str]:
    """A card's steps or parts as texts, by label."""
    if field == "parts":
        return {_("Parts used"): "; ".join(map(_part, rows))}
    return {_("Step %(number)s (%(text)s)") % {"number": n, **step}: _step(step) for n, step in enumerate(rows, 1)}


def _step(step: dict[str, Any]) -> str:
    result = StepResult(step["result"]).label.lower() if step.get("result") else ""
    return ", ".join(filter(None, [result, step.get("note"), step.get("by")]))


def _part(part: dict[str, Any]) -> str:
    names = " ".join(filter(None, [part.get("name"), part.get("number"), part.get("serial")]))
    return f"{formatted(part.get('quantity'), 'exact')} × {names}"
