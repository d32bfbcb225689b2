"""What can keep a device down, and the rule for waits for parts."""

from dataclasses import dataclass
from datetime import datetime

from records.journal import wording
from records.journal.kinds import Kind
from records.timelines.activities import Activity
from records.timelines.build import WORK


@dataclass(frozen=True)
class Cause:
    """A failure or work that is going on. `id` is its event's."""

    id: int
    kind: str
    start: datetime
    end: datetime | None
    code: str
    description: str
    # Whether it is about the aircraft, and reaches the device only because that is aboard.
    on_aircraft: bool = False

    @property
    def activity(self) -> Activity:
        """What it has the device doing, unless another cause outranks it."""
        if self.on_aircraft:
            return Activity.MAINTENANCE
        return Activity.FAILED if self.kind == Kind.FAILURE else WORK[self.kind]

    @property
    def code_label(self) -> str:
        """The code in words."""
        return wording.code_label(self.kind, self.code)


@dataclass(frozen=True)
class Wait:
    """A wait for parts that has begun and has not reached an `end`. It is never a cause by itself."""

    id: int
    start: datetime
    end: datetime | None
    # Whether the device has been released or repaired since it began.
    mended_since: bool
    kind: str = Kind.AWAITING_PARTS


def wait_counts(*, has_end: bool, mended_since: bool, began_before_fault: bool) -> bool:
    """Whether a running wait for parts qualifies the device's own failure or work.

    A wait that nobody closed belongs to the fault during which it began, or it would colour all later work.
    """
    return has_end or not (mended_since or began_before_fault)
