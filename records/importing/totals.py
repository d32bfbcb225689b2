"""Total and subtotal rows. They make no event, and are compared with the rows that were read."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from records.common.messages import Message

BROUGHT = r"z przeniesienia|brought forward|previous totals?"
SUMS = r"razem|suma(?: końcowa| częściowa)?|og[oó][lł]em|[lł][aą]cznie|podsumowanie|(?:sub-?|grand )?totals?|sum"
WORDS = rf"(?:{BROUGHT}|{SUMS}|do przeniesienia|carried forward)"
TOTAL_WORD = re.compile(rf"(?<![\w-]){WORDS}(?![\w-])", re.IGNORECASE)
ONLY_TOTAL = re.compile(rf"\W*{WORDS}\W*", re.IGNORECASE)
BROUGHT_FORWARD = re.compile(BROUGHT, re.IGNORECASE)
# A total is often rounded to a tenth.
TOLERANCE = 0.051
# How many subtotals back a total of a year or a page may reach, beside the top of the table.
REACH = 400


class Amount(NamedTuple):
    """A column of numbers that a total may sum."""

    heading: str
    position: int
    read: Callable[[str], float | None]

    def of(self, row: list[str]) -> float | None:
        """Its number in a row, or None where there is none."""
        try:
            return self.read(row[self.position])
        except ValueError:
            return None


@dataclass
class Sums:
    """One column's sum so far: in all, at each earlier total, and for each item."""

    whole: float = 0
    brought: float = 0
    marks: deque[float] = field(default_factory=lambda: deque([0], REACH))
    by_item: dict[tuple[str, ...], float] = field(default_factory=lambda: defaultdict(float))

    @property
    def likeliest(self) -> float:
        """The sum that a total here is most likely meant to be."""
        return self.whole - self.marks[-1] or self.whole

    def agrees(self, stated: float) -> bool:
        """Whether some run of rows that ends here, or some item's rows, add up to this."""
        runs = [self.whole - mark for mark in self.marks]
        return _is_among(stated, [self.whole, self.whole + self.brought, *runs, *self.by_item.values()])


class Totals:
    """The totals of one table. `lines` are those met, and `differences` the warnings about them.

    `across` are the columns that sum each row of a cross table.
    """

    def __init__(self, amounts: Iterable[Amount], across: Sequence[Amount] = ()) -> None:
        self._sums = {amount: Sums() for amount in amounts}
        self._across = across
        self.lines: list[int] = []
        self.differences: list[str] = []
        self.compared = 0

    def add(self, line: int, row: list[str], item: tuple[str, ...]) -> None:
        """Count a row that was read."""
        for amount, sums in self._sums.items():
            if number := amount.of(row):
                sums.whole += number
                sums.by_item[item] += number
        for total in self._across:
            self._compare_across(line, row, total)

    def is_bare_total(self, row: list[str]) -> bool:
        """Whether a row has no label, and nothing but the sums of the rows above."""
        filled = {index for index, cell in enumerate(row) if cell.strip()}
        filled -= {total.position for total in self._across}
        stated = [amount for amount in self._sums if amount.position in filled]
        if not stated or len(stated) < len(filled):
            return False
        numbers = {amount: amount.of(row) for amount in stated}
        agree = [number is not None and self._sums[amount].agrees(number) for amount, number in numbers.items()]
        return all(agree) and any(numbers.values())

    def compare(self, line: int, row: list[str]) -> None:
        """Take a total row."""
        self.lines.append(line)
        is_brought = BROUGHT_FORWARD.search(" ".join(row))
        for amount, sums in self._sums.items():
            if (stated := amount.of(row)) is None:
                continue
            if is_brought:
                sums.brought = stated - sums.whole
                continue
            self.compared += 1
            if not sums.agrees(stated):
                self._differs(line, amount, stated, sums.likeliest)
            sums.marks.append(sums.whole)

    def _compare_across(self, line: int, row: list[str], total: Amount) -> None:
        if (stated := total.of(row)) is None:
            return
        numbers = {amount.position: amount.of(row) or 0 for amount in self._sums}
        leftwards = [numbers[position] for position in sorted(numbers, reverse=True) if position < total.position]
        self.compared += 1
        if not _is_among(stated, [*accumulate(leftwards), sum(numbers.values())]):
            self._differs(line, total, stated, sum(leftwards or numbers.values()))

    def _differs(self, line: int, amount: Amount, stated: float, read: float) -> None:
        message = Message(
            "total_differs",
            "line %(number)s, %(heading)s: The total is %(stated)s, but the rows that were read give %(read)s.",
            number=line,
            heading=amount.heading,
            stated=f"{round(stated, 2):.12g}",
            read=f"{round(read, 2):.12g}",
        )
        self.differences.append(message)


def _is_among(stated: float, sums: Iterable[float]) -> bool:
    return any(abs(stated - one) <= TOLERANCE for one in sums)
