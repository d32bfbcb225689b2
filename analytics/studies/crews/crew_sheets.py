from contextlib import suppress

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.calculators.crew import MAX_ROLES, MAX_SIZE, MAX_STATES, MAX_TEAMS
from analytics.reports.units import Number, Share
from analytics.studies.crews import logs
from analytics.studies.editor import Rows, Sheet
from analytics.studies.fields import Label, Labels, Numbers, Whole

ROLE = pgettext_lazy("study", "Role")
TEAM, TEAMS, ADD_TEAM = pgettext_lazy("study", "Team"), pgettext_lazy("study", "Teams"), _("Add a team")
NEED, SIZE = _("People needed"), _("People in the team")
SPECIALISTS = pgettext_lazy("study", "Specialists")
AVAILABILITY = pgettext_lazy("study", "Availability")
DATE_ORDERS = [
    ("", _("as the file shows")),
    ("day-first", _("day first")),
    ("month-first", _("month first")),
    ("year-first", _("year first")),
]


class StateSheet(Sheet):
    """A state that a specialist can be in."""

    name = Label(label=_("State"))
    available = forms.BooleanField(label=_("Can be called on"), required=False)
    mean_hours = Number(label=_("Mean stay, hours"), required=False, min_value=0, max_value=1e9)


class ChangeSheet(Sheet):
    """How many times one state followed another."""

    left = Label(label=_("From the state"))
    entered = Label(label=_("To the state"))
    count = Whole(label=_("How many times"), min_value=0, max_value=10**12)


class SpecialistSheet(Sheet):
    """A role, known from counts or from a log."""

    role = Label(label=ROLE, offered_as="role")
    source = forms.ChoiceField(
        label=_("Known from"),
        initial="counts",
        choices=[("counts", _("counts and mean stays")), ("log", _("a log of changes of state"))],
    )
    date_order = forms.ChoiceField(label=_("Order of the dates"), required=False, choices=DATE_ORDERS)
    file = forms.Field(
        label=_("Read the log from a file"),
        required=False,
        widget=forms.FileInput({"data-redraws": ""}),
        help_text=_("CSV or a workbook, with the columns Role, Date and State."),
    )
    log = forms.CharField(
        label=_("Log of changes"),
        max_length=2_000_000,
        widget=forms.Textarea({"rows": 5, "placeholder": "pilot 1; 2024-03-31 08:00; …"}),
        help_text=_(
            "A line for each change: a role label, the time and the state entered. Use labels such as “pilot 1”, "
            "never people's names. The log gives the mean stays itself."
        ),
    )
    until = forms.CharField(label=_("End of the log, if known"), required=False, max_length=40)
    states = Rows(StateSheet, label=_("States"), add=_("Add a state"), least=1, most=MAX_STATES, compact=True)
    changes = Rows(ChangeSheet, label=_("Changes of state"), add=_("Add a change"), least=1, most=300, compact=True)

    when = dict.fromkeys(["date_order", "file", "log", "until"], ("source", ("log",)))
    when["changes"] = ("source", ("counts",))
    passing = ("date_order", "file")

    def absorb(self) -> None:
        file, order = self.given.pop("file", None), self.given.get("date_order")
        if not isinstance(file, UploadedFile):
            return
        try:
            self.given["log"] = logs.uploaded(file, next((key for key, _label in DATE_ORDERS if key == order), ""))
        except ValueError as error:
            self.complain("file", str(error))
            return
        states = [row for row in self.given["states"] if row.get("name")]
        named = {str(row["name"]).strip() for row in states}
        with suppress(ValueError):
            logged = dict.fromkeys(change.state for change in logs.changes(self.given["log"]))
            self.given["states"] = states + [{"name": name} for name in logged if name not in named][: MAX_STATES + 1]

    def clean_log(self) -> str:
        try:
            logs.changes(self.cleaned_data["log"])
        except ValueError as error:
            raise forms.ValidationError(str(error), code="bad_log") from None
        return "\n".join(self.cleaned_data["log"].splitlines())

    def clean_until(self) -> str:
        try:
            if text := self.cleaned_data["until"]:
                logs.moment(text, is_end=True)
        except ValueError as error:
            raise forms.ValidationError(str(error), code="bad_time") from None
        return text


class TeamSheet(Sheet):
    """A team, and how many members it needs."""

    name = Label(label=TEAM)
    need = Whole(label=NEED, initial=1, min_value=1, max_value=MAX_SIZE)
    staff = forms.ChoiceField(
        label=_("Its members"),
        initial="role",
        choices=[
            ("role", _("all of one role")),
            ("availability", _("all with one availability")),
            ("roles", _("of different roles")),
            ("members", _("each with their own availability")),
        ],
    )
    size = Whole(label=SIZE, min_value=1, max_value=MAX_SIZE)
    role = Label(label=ROLE)
    availability = Share(label=AVAILABILITY)
    roles = Labels(label=_("Each member's role, with commas between them"), chosen_from="role")
    members = Numbers(label=_("Each member's availability, with semicolons between them"))

    when = {name: ("staff", (name,)) for name in ("role", "availability", "roles", "members")} | {
        "size": ("staff", ("role", "availability"))
    }


class CrewSheet(Sheet):
    """The editor of a crew study."""

    specialists = Rows(
        SpecialistSheet,
        label=SPECIALISTS,
        help_text=_("Name the states that a specialist passes through, such as on duty, at home, ill and on leave."),
        add=_("Add a specialist"),
        most=MAX_ROLES,
    )
    teams = Rows(
        TeamSheet, label=TEAMS, help_text=_("The crew is complete when every team is."), add=ADD_TEAM, most=MAX_TEAMS
    )
