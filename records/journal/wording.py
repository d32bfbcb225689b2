"""Words for the fixed codes and sources that the journal stores. Files and the API keep the codes themselves."""

from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

_METHODS = {
    "no-fault": _("no fault found"),
    "part-replaced": pgettext_lazy("repair method", "part replaced"),
    "resoldered": pgettext_lazy("repair method", "resoldered"),
    "adjusted": pgettext_lazy("repair method", "adjusted"),
}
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
    "repair": _METHODS,
    "release": _METHODS,
}
SOURCES = {
    "form": _("a form"),
    "api": _("API"),
    "import": _("an imported file"),
    "work card": _("a work card"),
    "draft": _("a draft"),
    "exchange": _("another site"),
    "demo": _("simulated data"),
    "clock": _("the clock was confirmed"),
    "time zone": _("the time zone was changed"),
}


def code_label(kind: str, code: str) -> str:
    """A site's own codes stand as they were written."""
    return str(CODES.get(kind, {}).get(code, code))


def code_readings() -> dict[tuple[str, str], str]:
    """By kind and fixed code: the code itself, followed by its words in every language."""
    readings = {(kind, code): code for kind, codes in CODES.items() for code in codes}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            readings = {key: f"{told} {code_label(*key)}" for key, told in readings.items()}
    return readings


def source_label(source: str) -> str:
    """Where a submission came from, in words."""
    return str(SOURCES.get(source, source))
