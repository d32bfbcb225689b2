"""The kind of study that plans a unit's flying."""

from typing import Any

import numpy as np
from django.utils.translation import gettext_lazy as _

from analytics.calculators.flying_plan import calculate, problem_of
from analytics.flying import needs, presentation
from analytics.flying.falling_due import Projection
from analytics.flying.flown import flown_since
from analytics.flying.past import Experience
from analytics.flying.sheets import PlanSheet
from analytics.flying.today import Squadron
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.flying.outlook import available
from analytics.methods.life import FEW_FAILURES
from analytics.studies.kinds import Answer, Inputs, Kind, Presentation, Progress
from records.accounts.models import User

NO_OUTAGES = gettext_noop(
    "No grounding by a defect or an essential position is on record beside flight hours, so availability has no band."
)
FEW_OUTAGES = gettext_noop("Few groundings are on record (%(count)s), so treat the band as a rough guide.")


class FlyingPlan(Kind):
    """It starts from the records as they are when it is computed."""

    name = "flying-plan"
    title = _("Flying plan")
    summary = _("Whether a unit can fly its programme, which aircraft to fly, and what then falls due.")
    editor = PlanSheet

    def uses_records(self, inputs: Inputs) -> bool:
        return True

    def check(self, inputs: Inputs, user: User) -> None:
        Squadron(inputs, user)

    def compute(self, inputs: Inputs, user: User, progress: Progress) -> Answer:
        squadron = Squadron(inputs, user)
        experience = Experience(squadron)
        progress(0.1)
        with squadron.places.in_editor():
            solved = calculate(squadron.given, lambda share: progress(0.1 + 0.8 * share))
        hours = np.sum([plan["hours"] for plan in solved["plan"]], axis=0)
        projection = Projection(experience, solved["plan"])
        spares = needs.spares(experience, projection.rows, float(hours.sum()))
        band, doubts = _availability(experience, solved["months"]["can_fly"], hours)
        return {
            **solved,
            **_starting_point(squadron),
            "due": projection.rows,
            "spares": spares,
            "depot": needs.depot_load(experience, projection.rows, spares, hours),
            "available": band,
            "warnings": [
                *solved["warnings"],
                *squadron.warnings(),
                *projection.warnings(),
                *doubts,
                *experience.lives.doubts,
            ],
        }

    def with_latest(self, answer: Answer) -> Answer:
        return {**answer, "flown": flown_since(answer)}

    def show(self, inputs: Inputs, answer: Answer) -> Presentation:
        return presentation.page(answer)


def _starting_point(squadron: Squadron) -> Answer:
    given, aircraft = squadron.given, []
    opening = problem_of(given).opening_hours
    for status, one, hours_left in zip(squadron.statuses, given.aircraft, opening, strict=True):
        pk = status.aircraft.pk
        flown = squadron.flown_this_month(pk)
        aircraft.append({"id": pk, **one.model_dump(), "hours_left": hours_left, "flown_before": flown})
    return {
        "unit_id": squadron.unit.pk,
        "inspection": squadron.inspection.name,
        "month_names": squadron.months.names,
        "monthly_hours": given.monthly_hours,
        "bank_hours": given.bank_hours,
        "aircraft": aircraft,
    }


def _availability(
    experience: Experience, can_fly: np.ndarray, hours: np.ndarray
) -> tuple[dict[str, Any] | None, list[Note]]:
    outages = experience.outage_hours()
    if not outages or not experience.hours:
        return None, [Note(NO_OUTAGES)]
    pace = hours / np.array(experience.squadron.months.days) / 24
    band = available(can_fly, pace, outages, experience.hours)
    doubts = [Note(FEW_OUTAGES, {"count": len(outages)})] if len(outages) < FEW_FAILURES else []
    return {**band, "outages": len(outages), "flight_hours": experience.hours}, doubts
