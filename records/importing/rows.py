"""Goes through the rows of one table, and decides what becomes of each."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from records.catalogue.names import folded
from records.common.messages import Message
from records.importing import vocabulary
from records.importing.converting import END, FLIGHTS, HOURS, KIND, START, Converter
from records.importing.evidence import Evidence
from records.importing.headings import plain
from records.importing.layouts import are_exact, layout_of
from records.importing.mapping import ROTATION, SKIP, Mapping, Source
from records.importing.questions import Question
from records.importing.receiving import Newcomers
from records.importing.rotations import Rotations
from records.importing.sources import tester
from records.importing.table import Table
from records.importing.totals import ONLY_TOTAL, TOTAL_WORD, Totals
from records.journal import times
from records.journal.events import COLUMN, NamedEvent
from records.journal.keys import Key
from records.journal.kinds import SHAPES, Kind
from records.journal.parsing import MAX_EVENTS, Batch
from records.journal.problems import Problem
from records.journal.values import Malformed
from records.timelines.build import WORK

# Fields that one kind alone has. A work log may have a column of such a name, which release 1.0.0 left unread.
ONLY_FOR = {
    COLUMN["approver"]: Kind.DEFERRAL,
    COLUMN["barred_missions"]: Kind.DEFERRAL,
    COLUMN["untimed"]: Kind.FLIGHT,
}


@dataclass
class Reading(Batch):
    """A batch, with what its reader should be told about the file."""

    rows: int = 0
    # Rows that made no event: totals, and those that a filter passed over or the user left out.
    left_out: int = 0
    notes: dict[str, str] = field(default_factory=dict)

    def takes_as_written(self, line: int, cells: Sequence[str]) -> bool:
        """Add a row that is already in the journal's notation, as nearly all of a large file is."""
        if cells[KIND] not in SHAPES or cells[HOURS] or cells[FLIGHTS] or len(self.entries) >= MAX_EVENTS:
            return False
        if not cells[END] and cells[KIND] in WORK:
            return False
        # ISO would read the clock time 20.05 as 20:00 and a fraction.
        if cells[START][4:5] != "-" or cells[START][13:14] not in ":" or cells[END][13:14] not in ":":
            return False
        try:
            self.entries.append(self._event(line, cells))
        except Malformed:
            return False
        return True


class RowReader:
    """Adds one table's events to a reading. Afterwards it has the lines that made none."""

    def __init__(self, table: Table, mapping: Mapping, evidence: Evidence, reading: Reading) -> None:
        self.table, self.mapping, self._reading = table, mapping, reading
        self.layout = layout_of(table, mapping, reading.notes)
        templates = self.layout.templates
        self._converters = [Converter(table, mapping, template, evidence, reading.notes) for template in templates]
        self._rotations = Rotations(mapping.until)
        self._empty = set(map(folded, mapping.empty))
        self._carried = dict.fromkeys(map(table.index, mapping.fill_down), "")
        self._dates = self._indexes("start")
        self._names = self._indexes("aircraft", "serial")
        self._kinds, self._prose = self._indexes("kind"), self._indexes("description")
        self.totals = self._totals()
        self.comments: list[int] = []
        self.left_ongoing: list[int] = []
        self.with_unread_cells: list[int] = []
        # In a cross table: the items and years that have had a row, and the lines that give one again.
        self._crossed: set[tuple[Key, int]] = set()
        self.repeated: list[int] = []

    def read(self, leave_out: Collection[int], newcomers: Newcomers | None) -> Iterator[float]:
        """Read the rows. Now and then it yields the share that is done."""
        reading, table, mapping = self._reading, self.table, self.mapping

        def refuse(problem: Problem) -> None:
            # A total often ends before the last column.
            if problem.line not in leave_out and problem.line not in self.totals.lines[-1:]:
                reading.refuse(problem)

        if newcomers:
            newcomers.start_table(table)
        wanted = tester(table, mapping.only) if mapping.only else None
        needs_cleaning = bool(self._empty or self._carried)
        is_simple = len(self._converters) == 1 and not (newcomers or wanted or needs_cleaning)
        shortcut = self._converters[0].shortcut if is_simple else None
        has_counts = self._converters[0].has_counts if shortcut and self.layout.templates[0].counts else None
        count = used = 0
        for count, (line, row) in enumerate(table.rows(refuse, self.comments.append), 1):
            if not count & 4095:
                yield table.source.share
            row.append("")
            needs_a_look = line in leave_out or (has_counts and has_counts(row))
            if shortcut and not needs_a_look and reading.takes_as_written(line, shortcut(row)):
                used += 1
                continue
            if self._is_total(row):
                self.totals.compare(line, row)
                continue
            if needs_cleaning:
                row = self._cleaned(row)
            if line in leave_out or (wanted and not wanted(row)):
                continue
            before = len(reading.entries)
            used += self._read_row(line, row)
            self._note(line, row, reading.entries[before:], newcomers)
        reading.rows += count
        reading.left_out += count - used

    def _read_row(self, line: int, row: list[str]) -> bool:
        """Add the row's events or its problems. False if it is to make none."""
        is_used = False
        for converter in self._converters:
            if converter.applies and not converter.applies(row):
                continue
            cells = converter.cells(row)
            try:
                converter.convert(line, row, cells)
                if cells[KIND] == SKIP:
                    continue
                if not self.mapping.events:
                    self._drop_cells_of_other_kinds(line, cells)
                if cells[KIND] in WORK and cells[START] and not cells[END]:
                    self._settle_one_date(line, cells, converter)
                for event in self._rotations.events(line, cells) if cells[KIND] == ROTATION else [cells]:
                    self._reading.add(line, event)
            except Malformed as fault:
                if self.layout.is_cross and fault.code == "bad_number":
                    fault.field = converter.template.when[0].column
                self._reading.reject(line, cells, fault)
            is_used = True
        return is_used

    def _drop_cells_of_other_kinds(self, line: int, cells: list[str]) -> None:
        unread = [index for index, kind in ONLY_FOR.items() if cells[index] and cells[KIND] != kind]
        for index in unread:
            cells[index] = ""
        if unread:
            self.with_unread_cells.append(line)

    def _note(self, line: int, row: list[str], events: list[NamedEvent], newcomers: Newcomers | None) -> None:
        if events:
            self.totals.add(line, row, tuple(row[index] for index in self._names))
        if events and self.layout.is_cross:
            year = times.local(events[0].start).year
            if (events[0].subject, year) in self._crossed:
                self.repeated.append(line)
            self._crossed.add((events[0].subject, year))
        if newcomers:
            for event in events:
                newcomers.note(event, row)

    def _settle_one_date(self, line: int, cells: list[str], converter: Converter) -> None:
        """Work with no end is still going on, which a list of work done does not mean to say."""
        answer = self.mapping.one_date
        if answer == "finished":
            cells[END] = cells[START][:10]
        elif answer == "ongoing" or converter.template.end or converter.template.duration:
            return
        elif answer is None and self.layout.is_prescribed:
            self.left_ongoing.append(line)
        else:
            message = Message("work_with_one_date", "This work has one date, and no column gives an end. Is it done?")
            choices = {
                "finished": Message("answer_finished", "such work was finished by the end of that day"),
                "ongoing": Message("answer_ongoing", "such work is still going on, and the item is not fit"),
            }
            raise Question("one_date", message, choices, line)

    def _cleaned(self, row: list[str]) -> list[str]:
        for index, above in self._carried.items():
            row[index] = self._carried[index] = row[index] if row[index].strip() else above
        return ["" if folded(cell) in self._empty else cell for cell in row] if self._empty else row

    def _indexes(self, *fields: str) -> list[int]:
        """Where the columns stand that give these fields."""
        headings: list[str] = []
        for template in self.layout.templates:
            sources: list[Source | None] = [getattr(template, name) for name in fields]
            headings += [heading for source in sources if source for heading in source.columns()]
        return sorted(set(map(self.table.index, headings)))

    def _totals(self) -> Totals:
        amounts = {amount.position: amount for converter in self._converters for amount in converter.amounts}
        across = []
        for heading in self.layout.totals if amounts else ():
            a_month = next(iter(amounts.values()))
            across.append(a_month._replace(heading=heading, position=self.table.index(heading)))
        return Totals(amounts.values(), across)

    def _is_total(self, row: list[str]) -> bool:
        """A row with a date is a total only if it says so in place of a name: a remark may hold the word too."""
        date = " ".join([row[index] for index in self._dates]).strip()
        if date and not TOTAL_WORD.search(date):
            says_so = any(ONLY_TOTAL.fullmatch(row[index]) for index in (*self._names, *self._kinds))
            return says_so and not are_exact(self.table.headings)
        for index, cell in enumerate(row):
            if index in self._kinds and plain(cell) in vocabulary.kinds():
                continue
            if ONLY_TOTAL.fullmatch(cell) or (index not in self._prose and TOTAL_WORD.search(cell)):
                return index in (*self._dates, *self._names, *self._kinds) or not self._names_an_item(row)
        return bool(self._dates or self._names) and not self._carried and self.totals.is_bare_total(row)

    def _names_an_item(self, row: list[str]) -> bool:
        """Whether an undated row is an item's all the same: in a cross table, or below a date that fills down."""
        takes_date_elsewhere = not self._dates or any(index in self._carried for index in self._dates)
        return takes_date_elsewhere and any(row[index].strip() for index in self._names)
