"""Words for a life analysis, whose unit is hours, flights or a counter."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from records.journal.counts import FLIGHTS, HOURS


def in_measure(measure: str, in_hours: str, bare: str) -> str:
    """A label with its unit: `in_hours` as it is, or `bare` followed by the measure's name."""
    if measure == HOURS:
        return in_hours
    unit = pgettext("unit of life", "flights") if measure == FLIGHTS else measure
    return f"{bare}, {unit}"


def age_label(measure: str) -> str:
    """The name of the age within a life."""
    return in_measure(
        measure, _("Operating hours since the last failure or overhaul, or since new"), _("Length of life")
    )


def mean_label(measure: str) -> str:
    """The name of the mean life."""
    return in_measure(measure, _("Mean life, hours"), _("Mean life"))


def b10_label(measure: str) -> str:
    """The name of the B10 life."""
    return in_measure(measure, _("A tenth fail by, hours"), _("A tenth fail by"))


def scale_label(measure: str) -> str:
    """The name of a model's scale."""
    return in_measure(measure, _("scale, hours"), _("scale"))


def mode_name(code: str | None) -> str:
    """A failure mode's name."""
    return code or _("not stated")
