"""The teams of a mobilisation study, as typed, and their curves."""

from typing import Annotated

from pydantic import Field

from analytics.calculators._parts import inside, one_form
from analytics.calculators._schema import Name, Probability, Schema
from analytics.methods import delays, mobilisation
from analytics.methods.crews import check_need
from analytics.methods.errors import Refusal, gettext_noop

MAX_SIZE = 60
MAX_SHARES = 10
MAX_OBSERVED = 500

Hours = Annotated[float, Field(ge=0, le=1e6)]
Scale = Annotated[float, Field(ge=1e-6, le=1e6)]
Size = Annotated[int, Field(ge=1, le=MAX_SIZE)]


class Time(Schema):
    """A duration in hours: fixed, or drawn from a distribution.

    Give `fixed`, an exponential `mean`, a Weibull `shape` with `scale`, a lognormal `median` with `sigma`, or
    `observed` times that are equally likely. Observed times in whole minutes are much quicker to work with.
    """

    fixed: Hours | None = None
    mean: Scale | None = None
    shape: Annotated[float, Field(ge=0.2, le=50)] | None = None
    scale: Scale | None = None
    median: Scale | None = None
    sigma: Annotated[float, Field(ge=0.01, le=3)] | None = None
    observed: Annotated[list[Hours], Field(min_length=1, max_length=MAX_OBSERVED)] | None = None

    def curve(self, where: str) -> delays.Curve:
        one_form(self, "fixed", "mean", "shape + scale", "median + sigma", "observed", where=where)
        if self.mean:
            return delays.exponential(self.mean)
        if self.shape and self.scale:
            return delays.weibull(self.shape, self.scale)
        if self.median and self.sigma:
            return delays.lognormal(self.median, self.sigma)
        return delays.observed(self.observed) if self.observed else delays.fixed(self.fixed or 0.0)


class Call(Schema):
    """A share of time in which a member can be called, and how long they then take to come."""

    share: Probability
    time: Time


class Member(Schema):
    """How often one person is present, and how soon they come otherwise."""

    present: Probability = 0.0
    callable: Annotated[list[Call], Field(max_length=MAX_SHARES)] = []

    def curve(self) -> delays.Curve:
        calls = [(call.share, call.time.curve(f"callable[{i}].time")) for i, call in enumerate(self.callable)]
        return mobilisation.at_once_or_later(self.present, calls, "callable")


class Preparation(Schema):
    """A share of time in which equipment must first be prepared, and how long that takes.

    Give one `time`, or `time_by_crew` for every size from the team's need to its whole size.
    """

    share: Probability
    time: Time | None = None
    time_by_crew: Annotated[dict[Name, Time], Field(max_length=MAX_SIZE)] | None = None

    def curves(self, need: int, size: int) -> dict[int, delays.Curve]:
        one_form(self, "time", "time_by_crew")
        if self.time:
            return {need: self.time.curve("time")}
        listed, sizes = self.time_by_crew or {}, {str(r) for r in range(1, MAX_SIZE + 1)}
        for key in listed:
            if key not in sizes:
                text = gettext_noop("%(name)s is not a crew size from 1 to %(limit)s.")
                raise Refusal(text, where="time_by_crew", name=key, limit=MAX_SIZE)
        for crew in range(need, size + 1):
            if str(crew) not in listed:
                text = gettext_noop("There is no preparation time for a crew of %(size)s.")
                raise Refusal(text, where="time_by_crew", size=crew)
        return {int(key): time.curve(f"time_by_crew.{key}") for key, time in listed.items()}


class Equipment(Schema):
    """How often a team's equipment is ready, and how soon it is prepared otherwise."""

    ready: Probability = 0.0
    preparing: Annotated[list[Preparation], Field(max_length=MAX_SHARES)] = []

    def curves(self, need: int, size: int) -> dict[int, delays.Curve]:
        jobs = []
        for index, job in enumerate(self.preparing):
            with inside(f"preparing[{index}]"):
                jobs.append((job.share, job.curves(need, size)))
        crews = {need} | {crew for _, times in jobs for crew in times if crew > need}
        curves = {}
        for crew in crews:
            delayed = []
            for share, times in jobs:
                at_work = max(people for people in times if people <= crew)
                delayed.append((share, times[at_work]))
            curves[crew] = mobilisation.at_once_or_later(self.ready, delayed)
        return curves


class Team(Member):
    """A team that needs so many of its members, and perhaps its equipment.

    Give `size` with `present` and `callable`, or `members` that each have those two.
    """

    name: Name | None = None
    need: Size
    size: Size | None = None
    members: Annotated[list[Member], Field(min_length=1, max_length=MAX_SIZE)] | None = None
    equipment: Equipment | None = None

    def time_count(self) -> int:
        jobs = self.equipment.preparing if self.equipment else []
        calls = sum(len(member.callable) for member in self.members or [self])
        return calls + sum(len(job.time_by_crew or {}) or 1 for job in jobs)

    def model(self, name: str) -> mobilisation.Team:
        one_form(self, "size", "members")
        described = self.model_fields_set & {"present", "callable"}
        if (self.members and (self.present or self.callable)) or (self.size and not described):
            text = gettext_noop("Give present or callable with size, or else for each of the members.")
            raise Refusal(text)
        members = [self.curve()] * self.size if self.size else []
        for index, member in enumerate(self.members or []):
            with inside(f"members[{index}]"):
                members.append(member.curve())
        check_need(self.need, len(members))
        with inside("equipment"):
            equipment = (self.equipment or Equipment(ready=1.0)).curves(self.need, len(members))
        return mobilisation.Team(name, self.need, tuple(members), equipment, alike=not self.members)
