"""Why a submission is refused. Codes are stable; the wording is not."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from records.errors import Refused
from records.journal.events import NamedEvent
from records.journal.keys import Key

LISTED = 100

CAUSES = {
    "unknown_aircraft": gettext_lazy("Aircraft %(item)s is not known. Record its receipt first."),
    "unknown_device": gettext_lazy("Device %(item)s is not known. Record its receipt first."),
    "not_yours": gettext_lazy("%(item)s is not held by your unit, and was not at that time."),
    "before_receipt": gettext_lazy("%(item)s has not been received by that time."),
    "after_retirement": gettext_lazy("%(item)s is retired at that time."),
    "second_receipt": gettext_lazy("%(item)s has already been received."),
    "already_installed": gettext_lazy("%(item)s cannot be in two places: it is already installed at that time."),
    "not_installed": gettext_lazy("%(item)s is not installed at that time."),
    "installed_elsewhere": gettext_lazy("%(item)s is installed somewhere else at that time."),
    "still_installed": gettext_lazy("%(item)s is installed at that time. Remove it first."),
    "host_not_empty": gettext_lazy("%(item)s cannot be retired while something is installed in it."),
    "position_taken": gettext_lazy("Two devices cannot share one position of %(item)s."),
    "inside_itself": gettext_lazy("%(item)s would be inside itself."),
    "nested_too_deeply": gettext_lazy("%(item)s would be nested more than 8 levels deep."),
    "overlapping_flights": gettext_lazy("Two flights of %(item)s overlap."),
    "ambiguous_order": gettext_lazy("Which move of %(item)s at this instant came last? Give them different times."),
    "still_in_use": gettext_lazy("%(item)s has other events, which need its receipt."),
}


class Conflict(NamedTuple):
    """A broken rule, before it is worded: `event` cannot stand, because of `other` if there is one."""

    code: str
    item: Key
    event: NamedEvent
    other: NamedEvent | None = None


@dataclass(frozen=True)
class Problem:
    """`line` counts from 1 in a list and as the file does in a file; it is 0 for the submission as a whole."""

    line: int
    code: str
    message: str
    field: str = ""
    # The stored event in the way, where the user may see it.
    conflicts_with: int | None = None
    # The cause may be paperwork that another unit has yet to enter.
    involves_other_unit: bool = False

    def __str__(self) -> str:
        place = [_("line %(number)s") % {"number": self.line} if self.line else "", self.field]
        return ": ".join(filter(None, [", ".join(filter(None, place)), self.message]))


class JournalError(Refused):
    """Nothing was stored, for the reasons in `problems`."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda problem: problem.line)
        self.code = self.problems[0].code
        super().__init__(self.code)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:LISTED]]
        if (more := len(self.problems) - LISTED) > 0:
            lines.append(
                ngettext("…and %(count)s more problem.", "…and %(count)s more problems.", more) % {"count": more}
            )
        return "\n".join([*lines, _("Nothing was stored.")])
