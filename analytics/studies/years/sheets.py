from itertools import permutations

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analytics.reports.units import Number
from analytics.states.models import DEFAULT, StateModel
from analytics.studies.editor import Rows, Sheet
from analytics.studies.fields import FailureRate, Whole
from analytics.studies.years.pasting import change_key, read_pasted, sojourn_key
from records.journal.times import FIRST_YEAR, LAST_YEAR

MAX_YEARS = 100


class YearSheet(Sheet):
    """One year's counts, mean sojourns and failure rate."""

    year = Whole(label=_("Year"), min_value=FIRST_YEAR, max_value=LAST_YEAR)

    def adapt(self) -> None:
        assert isinstance(self.root, YearsSheet)
        for pair in self.root.changes:
            label = " → ".join(pair)
            self.fields[change_key(*pair)] = Whole(label=label, required=False, min_value=0, max_value=10**12)
        for code in self.root.codes:
            label = gettext("Stay in %(state)s, h") % {"state": code}
            self.fields[sojourn_key(code)] = Number(label=label, required=False, min_value=0, max_value=1e9)
        self.fields["failure_rate"] = FailureRate(required=False, max_value=1e6)


class YearsSheet(Sheet):
    """The editor of a study of yearly counts."""

    model = forms.ChoiceField(label=_("State model"), widget=forms.Select({"data-redraws": ""}))
    mission_hours = Number(label=_("Mission hours"), initial=1.0, min_value=0, max_value=100_000)
    all_changes = forms.BooleanField(
        label=_("Also changes that the model does not list"),
        required=False,
        widget=forms.CheckboxInput({"data-redraws": ""}),
    )
    pasted = forms.CharField(
        label=_("Paste from a spreadsheet"),
        required=False,
        max_length=200_000,
        widget=forms.Textarea({"rows": 2, "data-redraws-on-paste": ""}),
        help_text=_(
            "A row for each year, with the columns of the table below, or under headings such as Year, S1 → S4 for "
            "a count and S1 for a mean stay."
        ),
    )
    years = Rows(
        YearSheet,
        label=_("Changes of state and mean stays"),
        add=_("Add a year"),
        least=1,
        most=MAX_YEARS,
        compact=True,
    )

    passing = ("pasted", "all_changes")

    def adapt(self) -> None:
        models = list(StateModel.objects.all())
        self.fields["model"].choices = [(str(one), f"{one.local_title} ({one})") for one in models]  # type: ignore[attr-defined]
        asked = self.given.get("model") or DEFAULT
        # A bare name is stored with its version, so that the study outlives changes to the model.
        if model := next((one for one in models if asked in (str(one), one.name)), None):
            self.given["model"] = str(model)
        self.states = list(model.states.all()) if model else []
        self.codes = [state.code for state in self.states]
        rule = gettext("An empty count is 0. An empty stay is the same as in the year before.")
        legend = ", ".join(map(str, self.states))
        self.fields["years"].help_text = f"{legend}. {rule}" if legend else rule
        self.changes = self._changes()

    def absorb(self) -> None:
        text, rows = self.given.get("pasted"), self.given.get("years", [])
        if not isinstance(text, str) or not text.strip() or not isinstance(rows, list):
            return
        try:
            pasted = read_pasted(text, self.codes, self.changes, MAX_YEARS)
        except ValueError as error:
            self.complain("pasted", str(error))
            return
        replaced = {row["year"] for row in pasted}
        kept = [row for row in rows if isinstance(row, dict) and any(row.values())]
        kept = [row for row in kept if str(row.get("year", "")).strip() not in replaced]
        self.given |= {"pasted": "", "years": sorted(kept + pasted, key=lambda row: str(row.get("year")))}
        self.changes = self._changes()

    def _changes(self) -> list[tuple[str, str]]:
        """The model's changes of state, and any others that have a count."""
        rows = self.given.get("years")
        rows = [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []
        filled = {key for row in rows for key, value in row.items() if value != ""}
        return [
            (source.code, target.code)
            for source, target in permutations(self.states, 2)
            if target.code in source.allowed_next
            or self.given.get("all_changes")
            or change_key(source.code, target.code) in filled
        ]
