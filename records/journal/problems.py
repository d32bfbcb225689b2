"""Why a submission is refused. Codes are stable; the wording is not."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from records.common.messages import Joined, Message, Sentence
from records.errors import Refused
from records.journal.events import NamedEvent
from records.journal.keys import Key

LISTED = 100

_CAUSES = [
    Sentence("unknown_aircraft", "Aircraft %(item)s is not known. Record its receipt first."),
    Sentence("unknown_device", "Device %(item)s is not known. Record its receipt first."),
    Sentence("not_yours", "%(item)s is not held by your unit, and was not at that time."),
    Sentence("before_receipt", "%(item)s has not been received by that time."),
    Sentence("after_retirement", "%(item)s is retired at that time."),
    Sentence("second_receipt", "%(item)s has already been received."),
    Sentence("already_installed", "%(item)s cannot be in two places: it is already installed at that time."),
    Sentence("not_installed", "%(item)s is not installed at that time."),
    Sentence("installed_elsewhere", "%(item)s is installed somewhere else at that time."),
    Sentence("still_installed", "%(item)s is installed at that time. Remove it first."),
    Sentence("host_not_empty", "%(item)s cannot be retired while something is installed in it."),
    Sentence("position_taken", "Two devices cannot share one position of %(item)s."),
    Sentence("inside_itself", "%(item)s would be inside itself."),
    Sentence("nested_too_deeply", "%(item)s would be nested more than 8 levels deep."),
    Sentence("overlapping_flights", "Two flights of %(item)s overlap."),
    Sentence("ambiguous_order", "Which move of %(item)s at this instant came last? Give them different times."),
    Sentence("still_in_use", "%(item)s has other events, which need its receipt."),
    Sentence(
        "flight_too_long",
        "This flight of %(item)s is longer than the %(limit)s h that its type allows. Check its dates and hours.",
    ),
    Sentence("made_after_receipt", "%(item)s cannot have been made after it was first received."),
    Sentence("second_manufacture", "%(item)s already has a date of manufacture. Correct that one."),
    Sentence("name_taken", "Two items would both be called %(item)s. If they are one item, merge them."),
    Sentence("same_name", "It is already called %(item)s at that time."),
    Sentence("renumbered_twice", "%(item)s gets two new numbers at one instant. Give them different times."),
    Sentence("twin_in_record", "%(item)s is still in the record. Merge it from its own page."),
    Sentence("no_such_defect", "%(item)s has no open defect with that number at that time."),
    Sentence("defect_number_taken", "%(item)s already has an open defect with that number."),
    Sentence("deferred_twice", "A defect of %(item)s is deferred twice at one instant. Give them different times."),
    Sentence("unknown_category", "There is no such category of deferral. An administrator can add it."),
    Sentence("deferral_without_limit", "A deferral needs a category with days, or a last day, hours or flights."),
]
# The sentence for each broken rule, by its code.
CAUSES = {cause.code: cause for cause in _CAUSES}


class Conflict(NamedTuple):
    """A broken rule, before it is worded: `event` cannot stand, because of `other` if there is one."""

    code: str
    item: Key
    event: NamedEvent
    other: NamedEvent | None = None
    # For a rule that has one.
    limit: float | None = None


@dataclass(frozen=True)
class Problem:
    """One reason for refusing a submission. Give it a `Message`, so that it can be stored and worded again.

    `line` counts from 1 in a list and as the file does in a file; it is 0 for the submission as a whole.
    """

    line: int
    code: str
    message: str
    field: str = ""
    # The stored event in the way, where the user may see it.
    conflicts_with: int | None = None
    # The cause may be paperwork that another unit has yet to enter.
    involves_other_unit: bool = False

    def __str__(self) -> str:
        line = Message("line_number", "line %(number)s", number=self.line) if self.line else ""
        place = Joined(", ", [line, self.field])
        return Joined(": ", [place, self.message])


class JournalError(Refused):
    """Nothing was stored, for the reasons in `problems`."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = sorted(dict.fromkeys(problems), key=lambda problem: problem.line)
        self.code = self.problems[0].code
        super().__init__(self.code)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:LISTED]]
        if (more := len(self.problems) - LISTED) > 0:
            message = Message(
                "more_problems", "…and %(count)s more problem.", "…and %(count)s more problems.", count=more
            )
            lines.append(message)
        lines.append(Message("nothing_stored", "Nothing was stored."))
        return Joined("\n", lines)
