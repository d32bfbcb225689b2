"""Words for the fixed codes and sources that the journal stores. Files and the API keep the codes themselves."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

_NO_FAULT = {"no-fault": _("no fault found")}
CODES: dict[str, dict[str, Any]] = {
    "remove": {
        "failed": pgettext_lazy("removal", "failure"),
        "scheduled": pgettext_lazy("removal", "scheduled"),
        "cannibalised": pgettext_lazy("removal", "for another aircraft"),
        "other": pgettext_lazy("removal", "another reason"),
    },
    "acceptance": {
        "passed": pgettext_lazy("test result", "passed"),
        "failed": pgettext_lazy("test result", "not passed"),
    },
    "failure": {"acceptance": _("did not pass the acceptance test")},
    "repair": _NO_FAULT,
    "release": _NO_FAULT,
}
SOURCES = {
    "form": _("a form"),
    "api": _("API"),
    "import": _("an imported file"),
    "work card": _("a work card"),
    "draft": _("a draft"),
    "exchange": _("another site"),
    "demo": _("simulated data"),
}


def code_label(kind: str, code: str) -> str:
    """A site's own codes stand as they were written."""
    return str(CODES.get(kind, {}).get(code, code))


def source_label(source: str) -> str:
    return str(SOURCES.get(source, source))
