"""Addresses of the records behind the figures."""

from collections.abc import Mapping
from typing import Any

from django.urls import reverse

from analytics.failures.answers import Row
from analytics.failures.forms import FILTERS

SHARED = ("device_type", *FILTERS, "confidence")
USUAL_CONFIDENCE = ("0.9", "90%")


class Links:
    """Each address keeps the filters in `asked`, as they were typed."""

    def __init__(self, asked: Mapping[str, Any]) -> None:
        self.asked = {name: asked[name] for name in SHARED if asked.get(name)}
        if str(self.asked.get("confidence")) in USUAL_CONFIDENCE:
            del self.asked["confidence"]

    def to(self, route: str, **changes: object) -> str:
        return reverse(route, query={name: value for name, value in (self.asked | changes).items() if value})

    def records(self, show: str = "failures", **changes: object) -> str:
        return self.to("failure-records", show=show, **changes)

    def hours(self, figure: str, **changes: object) -> str:
        """Hours and changes of state are the readiness report's, which lists their devices and events."""
        return self.to("readiness-devices", figure=figure, code="", **changes)

    def period(self, row: Row, key: str) -> str:
        years = dict.fromkeys(["from", "to"], row["year"]) if "year" in row else {}
        match key.partition(".")[0]:
            case "period":
                return ""
            case "operating_hours":
                return self.hours(key, **years)
            case "inherent_availability" | "operational_availability":
                return self.hours("down_hours", **years)
            case "unscheduled_removals" | "mtbur" | "no_fault_rate":
                return self.records("removals", **years)
        return self.records("failures", **years)

    def pareto(self, key: str, row: Row) -> str:
        show, group = "repairs" if key == "methods" else "failures", "module" if key == "modules" else "code"
        return self.records(show, group=group, value=row["name"])

    def quarter(self, row: Row, key: str) -> str:
        kind = {"device_type": row["device_type"]}
        if key == "device_type":
            return self.to("failure-alerts", **kind)
        return self.records("removals", quarter=row["quarter"], **kind) if key in ("removals", "rate") else ""

    def offender(self, row: Row, key: str) -> str:
        device = {"device_type": row["device_type"], "serial": row["serial"]}
        if key == "name":
            return reverse("device", args=[row["device"]])
        if key == "operating_hours":
            return self.hours(key, **device)
        return self.records(**device) if key == "failures" else ""

    def bulletin(self, row: Row, key: str) -> str:
        side, _dot, figure = key.partition(".")
        return self.records(bulletin=row["bulletin"], side=side) if figure == "failures" else ""
