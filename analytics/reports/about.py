"""What an answer covers and up to when, in words, for pages and files."""

from datetime import datetime

from django.utils.translation import gettext as _

from analytics.reports.base import Answer
from records.common.files.formats import formatted
from records.common.files.tables import Column, Table


def years_chosen(first: int | None, last: int | None) -> str:
    """A range of years in words. Either end may be open."""
    if first and last:
        return str(first) if first == last else f"{first}–{last}"
    if first:
        return _("since %(year)s") % {"year": first}
    return _("up to %(year)s") % {"year": last} if last else _("all years")


def subject(answer: Answer) -> str:
    """What an answer covers, on one line."""
    parts = [answer["study"]["name"]] if "study" in answer else []
    parts += [answer["system"]["name"] if "system" in answer else answer["device_type"] or _("All device types")]
    parts += [answer.get("serial"), answer.get("aircraft")]
    if "units" in answer:
        parts.append(_("The whole fleet") if answer["units"] is None else ", ".join(answer["units"]))
    else:
        parts.append(answer.get("unit"))
    parts += [answer.get("aircraft_type"), answer.get("code")]
    if "from" in answer:
        parts.append(years_chosen(answer["from"], answer["to"]))
    elif years := answer.get("years"):
        parts.append(years_chosen(years[0]["year"], years[-1]["year"]))
    return " · ".join(filter(None, parts))


def stamp_facts(answer: Answer) -> list[tuple[str, str]]:
    """The labels and values that say what was counted, and how to ask again."""
    until, again = datetime.fromisoformat(answer["counted_until"]), answer.get("again", {})
    facts = [
        (_("What is covered"), subject(answer) + (f" ({_('simulated data')})" if answer["simulated"] else "")),
        (_("Count time up to"), f"{formatted(until, 'time')} ({answer['time_zone']})"),
        (_("Journal up to submission"), str(answer["journal_position"])),
        (_("Mission hours"), answer.get("mission_hours") and formatted(answer["mission_hours"], "exact")),
        (_("Confidence level"), answer.get("confidence") and formatted(answer["confidence"], "level")),
        (_("Hash of that submission"), answer.get("journal_hash")),
        (_("Ask again by command"), again.get("command")),
        (_("Ask again through the API"), again.get("url")),
    ]
    return [(label, value) for label, value in facts if value]


def about(answer: Answer, *notes: str | None) -> Table:
    """What a file's or a terminal's figures are of, and what to know when reading them."""
    rows = [*stamp_facts(answer), *(("", note) for note in dict.fromkeys(notes) if note)]
    return Table(_("About these figures"), [Column("fact", " "), Column("value", " ")], rows)
