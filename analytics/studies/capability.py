"""Studies of full and partial capability, and of the reliability that a target needs."""

from typing import Any

from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from analytics.methods.errors import Refusal, gettext_noop
from analytics.reports.units import Number, Share
from analytics.studies.calculating import Places, calculate
from analytics.studies.editor import Rows, Sheet
from analytics.studies.fields import Label
from analytics.studies.kinds import Answer, Example, Inputs, Kind, Panel, Presentation, Progress, Tile
from records.accounts.models import User
from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.web.charts import Chart, Series

STATES = _("Capability states")
STATES_HELP = _("List them from the best to the worst. Any time left over is time with the system unfit.")
STATE = Column("state", _("State"))
SHARE = Column("share", _("Share of time"), "percent")
RELIABILITY = Column("reliability", _("Reliability over a mission"), "percent")
WEIGHT = Column("weight", pgettext_lazy("study", "Weight"), "exact")
TARGET = Column("target", _("Target readiness"), "percent")
CURRENT = Column("current", _("Reliability today"), "percent")
SO_FAR = Column("operational_readiness", _("Cumulative operational readiness"), "percent")


class StateSheet(Sheet):
    """A capability state and its share of time."""

    name = Label(label=STATE.label)
    share = Share(label=SHARE.label)


class CapabilityState(StateSheet):
    """A state with its reliability and weight."""

    reliability = Share(label=RELIABILITY.label)
    weight = Number(label=pgettext_lazy("study", "Weight"), initial=1.0, min_value=0, max_value=1)


class CapabilitySheet(Sheet):
    """The editor of a capability study."""

    states = Rows(CapabilityState, label=STATES, help_text=STATES_HELP, add=_("Add a state"), least=1, compact=True)


class TargetState(StateSheet):
    """A state with its target readiness."""

    target = Share(label=TARGET.label)
    current = Share(label=CURRENT.label, required=False)


class TargetSheet(Sheet):
    """The editor of a study of required reliability."""

    states = Rows(TargetState, label=STATES, help_text=STATES_HELP, add=_("Add a state"), least=1, compact=True)


def _paper_states(**columns: list[float]) -> Inputs:
    names = [gettext("all fit"), gettext("server down"), gettext("tactical radio down"), gettext("both down")]
    lists: dict[str, list[Any]] = {"name": names, "share": [0.9, 0.05, 0.03, 0.01], **columns}
    return {"states": [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]}


def _calculate(method: str, states: list[Inputs], **columns: str) -> Answer:
    """`columns` gives the editor's field for each of the calculator's lists."""
    columns |= {"states": "name", "coefficients": "share"}
    places = Places(dict.fromkeys(columns, "states"))
    places |= {f"{key}[{i}]": f"states[{i}].{name}" for key, name in columns.items() for i in range(len(states))}
    return calculate(method, {key: [state[name] for state in states] for key, name in columns.items()}, places)


class Capability(Kind):
    """The kind of study that runs the `capability` calculator."""

    name = "capability"
    title = _("Full and partial capability")
    summary = _("How ready a system is when some missions can still be flown with a part of it down.")
    editor = CapabilitySheet
    examples = [
        Example(
            "paper",
            _("Communication system in four states"),
            _(
                "The shares and reliabilities are those of the paper on total and partial operational readiness by "
                "Szelmanowski and others. Its inverse example has a misprint: see the required-reliability example."
            ),
            lambda: _paper_states(reliability=[0.729, 0.81, 0.81, 0.9]),
        )
    ]

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        return _calculate(self.name, inputs["states"], reliabilities="reliability", weights="weight")

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        states, readiness = inputs["states"], answer["operational_readiness"]
        rows = [
            [state["name"], state["share"], state["reliability"], state["weight"], so_far]
            for state, so_far in zip(states, readiness, strict=True)
        ]
        tiles = [
            Tile(
                _("Total readiness"),
                formatted(answer["total"], "percent"),
                _("The share of time in which the system is fully or partly capable."),
            ),
            Tile(
                _("Weighted readiness"),
                formatted(answer["weighted"], "percent"),
                _("The same share, with each state counted by its weight."),
            ),
            Tile(
                _("Cumulative operational readiness"),
                formatted(readiness[-1], "percent"),
                _("The chance that it is in one of these states when called on, and then lasts the mission."),
            ),
        ]
        chart = Chart(SO_FAR.label, answer["states"], [Series(SO_FAR.label, readiness)], kind="bar", style="percent")
        table = Table(STATES, [STATE, SHARE, RELIABILITY, WEIGHT, SO_FAR], rows)
        return Presentation(tiles, [Panel(table=table, wide=True), Panel(chart, wide=True)])


class RequiredReliability(Kind):
    """The kind of study that runs the `required-reliability` calculator."""

    name = "required-reliability"
    title = _("Required reliability")
    summary = _("How reliable a system must be in each capability state to reach a target readiness.")
    editor = TargetSheet
    examples = [
        Example(
            "paper",
            _("Targets for the communication system"),
            _(
                "The example of the paper on total and partial operational readiness by Szelmanowski and others. "
                "Its last row is misprinted: the paper gives 0.900, but its own figures give "
                "(0.800 − 0.772) / 0.01 = 2.8, which no equipment can have. As minimums, the targets can all be met."
            ),
            lambda: _paper_states(target=[0.7, 0.745, 0.772, 0.8], current=[0.729, 0.81, 0.81, 0.9]),
        )
    ]

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        states = inputs["states"]
        missing = [index for index, state in enumerate(states) if state["current"] is None]
        if 0 < len(missing) < len(states):
            text = gettext_noop("Give today's reliability for every state, or for none.")
            raise Refusal(text, where=f"states[{missing[0]}].current")
        return _calculate(self.name, states, targets="target", **({} if missing else {"current": "current"}))

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        states, today = inputs["states"], answer["current"]
        ceiling = Column("ceiling", _("Readiness if nothing failed"), "percent")
        columns = [STATE, SHARE, TARGET, ceiling, Column("needed", _("Reliability to hit it exactly"), "percent")]
        series = [Series(TARGET.label, [state["target"] for state in states]), Series(ceiling.label, answer["ceiling"])]
        rows, warnings = [], []
        for index, state in enumerate(states):
            needed, feasible = answer["reliabilities"][index], answer["feasible"][index]
            cell = Cell(needed, tone="" if feasible else "bad")
            rows.append([state["name"], state["share"], state["target"], answer["ceiling"][index], cell])
            if not feasible:
                text = gettext("The target for “%(state)s” cannot be hit exactly: it needs a reliability of %(value)s.")
                warnings.append(text % {"state": state["name"], "value": formatted(needed, "percent")})
        meaning = _("With this reliability in every state, all the targets are met or exceeded.")
        tiles = [
            Tile(
                _("One reliability for all targets"),
                formatted(answer["common_reliability"], "percent"),
                answer["reasons"].get("common_reliability", meaning),
            )
        ]
        if today:
            columns += [CURRENT, Column("readiness_today", _("Readiness today"), "percent")]
            series.append(Series(columns[-1].label, today["operational_readiness"]))
            for index, row in enumerate(rows):
                tone = "good" if today["meets_target"][index] else "warning"
                row.append(Cell(states[index]["current"], tone="warning" if today["falls_short"][index] else ""))
                row.append(Cell(today["operational_readiness"][index], tone=tone))
            missed = [name for name, met in zip(answer["states"], today["meets_target"], strict=True) if not met]
            short = gettext("Not met: %(names)s.") % {"names": ", ".join(missed)} if missed else ""
            tiles.append(Tile(_("Targets met today"), f"{len(states) - len(missed)} / {len(states)}", short))
        hint = _("Each target is for the operational readiness in that state or a better one.")
        chart = Chart(SO_FAR.label, answer["states"], series, kind="bar", style="percent")
        table = Table(STATES, columns, rows)
        return Presentation(tiles, [Panel(table=table, hint=hint, wide=True), Panel(chart, wide=True)], warnings)
