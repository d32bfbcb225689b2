"""What a kind of study is. An app offers its own by listing them in `KINDS` in its `study_kinds` module."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from django.apps import apps
from django.utils.functional import Promise
from django.utils.module_loading import module_has_submodule

from analytics.studies.editor import Sheet
from records.accounts.models import User
from records.common.files.tables import Table
from records.common.web.charts import Chart

Inputs = dict[str, Any]
Answer = dict[str, Any]
Progress = Callable[[float], None]
Text = str | Promise


class Example(NamedTuple):
    """`inputs` is called each time, so that the names in it come in the user's language."""

    slug: str
    name: Text
    notes: Text
    inputs: Callable[[], Inputs]


class Tile(NamedTuple):
    """A headline figure on a study's page."""

    name: Text
    value: str
    meaning: Text = ""


@dataclass(frozen=True)
class Panel:
    """One of a chart, a table, or a template with its context, which finds that as `panel.context`."""

    chart: Chart | None = None
    table: Table | None = None
    template: str = ""
    context: dict[str, Any] = field(default_factory=dict)
    hint: Text = ""
    wide: bool = False


@dataclass(frozen=True)
class Presentation:
    """What a study's page shows of its answer."""

    tiles: Sequence[Tile] = ()
    panels: Sequence[Panel] = ()
    warnings: Sequence[Text] = ()
    # The answer in a sentence, above all else.
    lead: Text = ""


class Kind(ABC):
    """`check` and `compute` turn input down with a `Refusal` whose `where` is a place in the editor."""

    name: str
    title: Text
    summary: Text
    editor: type[Sheet]
    examples: Sequence[Example] = ()

    def uses_records(self, inputs: Inputs) -> bool:
        """If so, only those who see all of the owner's units may read the study."""
        return False

    def is_slow(self, inputs: Inputs) -> bool:
        """If so, `check` runs before the study is saved and `compute` afterwards, as a job."""
        return self.uses_records(inputs)

    def check(self, inputs: Inputs, user: User) -> None:  # noqa: B027
        """The refusals that can be had at once."""

    @abstractmethod
    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        """The answer, which may hold arrays and `Note`s but no translated text."""

    def with_latest(self, answer: Answer) -> Answer:
        """The stored answer, with whatever is read from the records each time that it is opened."""
        return answer

    @abstractmethod
    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        """The page, from the stored answer with its notes worded."""

    def tables(self, inputs: Inputs, answer: Answer) -> list[Table]:
        """The first is the CSV; a workbook has them all."""
        return [panel.table for panel in self.show(inputs, answer).panels if panel.table]


@cache
def kinds() -> dict[str, Kind]:
    """Every kind of study, by name."""
    offering = [app.name for app in apps.get_app_configs() if module_has_submodule(app.module, "study_kinds")]
    return {kind.name: kind for app in offering for kind in import_module(f"{app}.study_kinds").KINDS}
