from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.calculators._teams import MAX_SHARES, MAX_SIZE
from analytics.calculators.mobilisation import MAX_TEAMS
from analytics.missions.models import Mission, System
from analytics.reports.units import Number, Share
from analytics.studies.blocks import ADD_BLOCK, BLOCKS, PART, BlockSheet
from analytics.studies.crews.crew_sheets import ADD_TEAM, NEED, SIZE, TEAM, TEAMS
from analytics.studies.editor import Rows, Sheet
from analytics.studies.fields import Catalogued, Label, Numbers, Whole
from records.catalogue.models import DeviceType
from records.common.web.forms import lazy_choices

# The fields of each way to give a time. The calculator has the same names for them.
TIMES = {
    "fixed": ("fixed",),
    "exponential": ("mean",),
    "weibull": ("shape", "scale"),
    "lognormal": ("median", "sigma"),
    "observed": ("observed",),
}
RECORDED = ("device_type", "mission", "levels")
PRESENT = _("Share of time on duty")


class TimeSheet(Sheet):
    """A duration: fixed, or drawn from a distribution."""

    time = forms.ChoiceField(
        label=_("The time is"),
        initial="fixed",
        choices=[
            ("fixed", _("always the same")),
            ("exponential", pgettext_lazy("time", "exponential")),
            ("weibull", pgettext_lazy("time", "Weibull")),
            ("lognormal", pgettext_lazy("time", "lognormal")),
            ("observed", _("one of those observed")),
        ],
    )
    fixed = Number(label=_("Hours"))
    mean = Number(label=pgettext_lazy("study", "Mean, hours"))
    shape = Number(label=pgettext_lazy("study", "Shape"))
    scale = Number(label=pgettext_lazy("study", "Scale, hours"))
    median = Number(label=pgettext_lazy("study", "Median, hours"))
    sigma = Number(label=_("Sigma of the logarithm"))
    observed = Numbers(label=_("Observed hours, with semicolons between them"))

    when = {name: ("time", (kind,)) for kind, names in TIMES.items() for name in names}


class CallSheet(TimeSheet):
    """A share of time on call, and how long it then takes to come."""

    share = Share(label=_("Share of time"))
    field_order = ["share"]


def _calls() -> Rows:
    return Rows(
        CallSheet,
        label=_("Call-ins"),
        help_text=_(
            "A row for each state from which they can be called in. For the rest of the time they do not come."
        ),
        add=_("Add a call-in"),
        most=MAX_SHARES,
    )


class MemberSheet(Sheet):
    """How often one person is present or on call."""

    present = Share(label=PRESENT, initial=0.0)
    callable = _calls()


class WorkSheet(TimeSheet):
    """How long a preparation takes with so many people."""

    crew = Whole(label=_("People at work"), required=False, min_value=1, max_value=MAX_SIZE)
    field_order = ["crew"]


class PreparationSheet(Sheet):
    """A share of time in which equipment must first be prepared."""

    share = Share(label=_("Share in initial readiness"))
    times = Rows(
        WorkSheet,
        label=_("Preparation times"),
        help_text=_(
            "Give one time with no number of people, or one for each number from those needed to the whole team."
        ),
        add=_("Add a time"),
        least=1,
        most=MAX_SIZE,
    )


def _missions() -> list[tuple[str, str]]:
    return [("", "—"), *Mission.objects.order_by("name").values_list("name", "name").distinct()]


class TeamSheet(Sheet):
    """A team with its members and equipment."""

    name = Label(label=TEAM, offered_as=PART)
    need = Whole(label=NEED, initial=1, min_value=1, max_value=MAX_SIZE)
    staff = forms.ChoiceField(
        label=_("Its members"),
        initial="alike",
        choices=[("alike", _("are alike")), ("unlike", _("differ from each other"))],
    )
    size = Whole(label=SIZE, min_value=1, max_value=MAX_SIZE)
    present = Share(label=PRESENT, initial=0.0)
    callable = _calls()
    members = Rows(MemberSheet, label=pgettext_lazy("study", "Members"), add=_("Add a member"), least=1, most=MAX_SIZE)
    equipment = forms.ChoiceField(
        label=pgettext_lazy("study", "Equipment"),
        initial="none",
        choices=[
            ("none", _("none to prepare")),
            ("typed", _("with shares typed in")),
            ("device_type", _("as fit as a device type in the records")),
            ("mission", _("as fit as aircraft for a mission in the records")),
            ("levels", _("with a device type's levels of readiness in the records")),
        ],
    )
    device_type = Catalogued(DeviceType, label=_("Device type"))
    system = Catalogued(System, label=pgettext_lazy("missions", "System"))
    mission = forms.CharField(
        label=pgettext_lazy("study", "Mission"), max_length=40, widget=forms.Select(choices=lazy_choices(_missions))
    )
    ready = Share(label=_("Share ready at once"), initial=1.0)
    preparing = Rows(
        PreparationSheet,
        label=_("Equipment to prepare"),
        help_text=_(
            "Any share left over is not ready at all. With the records, these are shares of the time in which the "
            "equipment was fit. With recorded levels of readiness, they are shares of its time in initial readiness."
        ),
        add=_("Add a state of initial readiness"),
        most=MAX_SHARES,
    )

    when = {
        **dict.fromkeys(["size", "present", "callable"], ("staff", ("alike",))),
        "members": ("staff", ("unlike",)),
        "device_type": ("equipment", ("device_type", "levels")),
        **dict.fromkeys(["system", "mission"], ("equipment", ("mission",))),
        "ready": ("equipment", ("typed", "device_type", "mission")),
        "preparing": ("equipment", ("typed", *RECORDED)),
    }

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if self.counts("mission") and given.get("system") and given.get("mission"):
            names = list(Mission.objects.filter(system__name=given["system"]).values_list("name", flat=True))
            if given["mission"] not in names:
                self.add_error("mission", _("Choose from: %(expected)s.") % {"expected": ", ".join(names)})
        return given


class MobilisationSheet(Sheet):
    """The editor of a mobilisation study."""

    norm = Number(label=_("Time norm, hours"), initial=1.0, min_value=1e-6, max_value=100_000)
    target = Share(label=_("Chance wanted"), initial=0.9)
    max_size = Whole(label=_("Largest team to try"), initial=12, min_value=1, max_value=MAX_SIZE)
    horizon = Number(label=_("Draw curves up to, hours"), required=False, min_value=1e-6, max_value=1e6)
    teams = Rows(
        TeamSheet,
        label=TEAMS,
        help_text=_("A team starts to prepare its equipment as soon as enough of its people are there."),
        add=ADD_TEAM,
        least=1,
        most=MAX_TEAMS,
    )
    blocks = Rows(
        BlockSheet,
        label=BLOCKS,
        help_text=_(
            "With no blocks, every team is needed. Otherwise the first block is the whole system, and its parts are "
            "teams or other blocks."
        ),
        add=ADD_BLOCK,
    )
    travel = Rows(TimeSheet, label=_("Travel to the scene"), add=_("Add a travel time"), most=1)
