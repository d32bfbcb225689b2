"""A finding in words."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from records.common.files.formats import formatted
from records.journal.counts import FLIGHTS, HOURS
from records.quality.models import Doubt, Finding
from records.status.reasons import Code, Reason


def sentence(finding: Finding) -> str:
    """Say in words what is doubtful."""
    event, other = finding.event, finding.other or finding.event
    facts = {
        "time": formatted(other.start, "time"),
        "kind": event.get_kind_display(),
        "other": other.get_kind_display(),
        "count": int(finding.amount or 0),
        "hours": formatted(finding.amount, "hours"),
        "amount": formatted(finding.amount, "exact"),
        **_details(finding),
    }
    match finding.doubt:
        case Doubt.OVERLAPPING_FAILURES:
            text = _("It failed again while the failure of %(time)s was open. Is it the same one, or was that mended?")
        case Doubt.OVERLAPPING_WORK:
            text = _("“%(kind)s” began before “%(other)s” of %(time)s had ended.")
        case Doubt.FLOWN_FAILED:
            text = ngettext(
                "It was aboard for %(count)s flight while the failure of %(time)s was open.",
                "It was aboard for %(count)s flights while the failure of %(time)s was open.",
                int(finding.amount or 0),
            )
        case Doubt.REPAIR_WITHOUT_FAILURE:
            text = _("No failure was open during this repair, so the failure rate may be too low.")
        case Doubt.REMOVAL_WITHOUT_FAILURE:
            text = _("No failure was open when it was removed, so it still counts as fit.")
        case Doubt.REPAIR_WHILE_INSTALLED:
            text = _("The records have it aboard an aircraft during the repair of %(time)s.")
        case Doubt.HOURS_MISSING:
            text = _("It failed aboard an aircraft that has no hours for that year, so failure rates leave it out.")
        case Doubt.FLIGHT_TOO_LONG:
            text = _("It counts %(hours)s h, and its aircraft type allows %(limit)s. Is a date mistyped?")
        case Doubt.FLIGHT_HOURS_DIFFER:
            text = _("It states %(hours)s h, and its times give %(clock)s. The stated hours count.")
        case Doubt.TOTAL_OR_FLIGHT:
            text = _("The day’s other flights are taken off this total. If it is one more flight, hours are missing.")
        case Doubt.PARTLY_ABOARD:
            text = _(
                "It was aboard for only part of that day, and the whole flight counts. Clock times would settle it."
            )
        case Doubt.READING_DIFFERS:
            text = _(
                "The paper says %(amount)s and the journal %(journal)s (%(measure)s). Limits count from the lower."
            )
        case Doubt.RECEIPT_LOWER:
            text = _(
                "The receipt says %(amount)s, but it had already run %(journal)s (%(measure)s). The higher stands."
            )
        case Doubt.SIMILAR_NAME:
            text = _(
                "An earlier one’s name differs only in case, spaces, punctuation or leading zeros. Is it the same?"
            )
        case Doubt.EXTENSION_UNUSED:
            text = _("Its type has no task with this code, or that task lacks one of the limits that this extends.")
        case Doubt.FLOWN_GROUNDED:
            text = ngettext(
                "%(count)s flight was made in spite of this: %(reason)s.",
                "%(count)s flights were made in spite of this: %(reason)s.",
                int(finding.amount or 0),
            )
        case Doubt.FITTED_UNFIT:
            text = _("It was installed in spite of this: %(reason)s.")
        case _:
            text = _("%(hours)s h of this total found no time in which the device was free to fly.")
    return text % facts


def _details(finding: Finding) -> dict[str, str]:
    details = finding.details
    worded = {name: formatted(value, "exact") for name, value in details.items()}
    if measure := details.get("measure"):
        worded["measure"] = {HOURS: _("hours"), FLIGHTS: _("flights")}.get(measure, measure)
    if reason := details.get("reason"):
        worded["reason"] = Reason(Code(reason), details["subject"]).message
    return worded
