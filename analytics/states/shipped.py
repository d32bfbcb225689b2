"""The models that every site has. These are version 1 for good: a change would be a new version."""

from typing import Any

from django.db import transaction

from analytics.states.models import DEFAULT, State, StateModel

TITLES = {
    "S1": ("use in flight", "użytkowanie w locie"),
    "S2": ("duty on the ground", "dyżur na ziemi"),
    "S3": ("depot repair", "naprawa w zakładzie"),
    "S4": ("unit maintenance", "obsługa w jednostce"),
    "S5": ("depot service", "obsługa okresowa w zakładzie"),
    "S6": ("diagnosis", "diagnozowanie"),
}
# code: (activities, allowed next)
FIVE = {
    "S1": ("flight", "S4 S5"),
    "S2": ("standby stored", "S1 S4"),
    "S3": ("repair", "S4"),
    "S4": ("maintenance diagnosis failed", "S1 S2 S3"),
    "S5": ("service", "S4"),
}
SIX = FIVE | {"S4": ("maintenance failed", "S1 S2 S3 S6"), "S6": ("diagnosis", "S3 S4")}
SHIPPED = {DEFAULT: ("Five states", "Pięć stanów", FIVE), "six-state": ("Six states", "Sześć stanów", SIX)}


@transaction.atomic
def install_shipped_models(**signal: Any) -> None:
    """Store the shipped state models that the site lacks."""
    if "apps" in signal and "state" not in signal["apps"].all_models["analytics"]:
        return
    for name, (title, title_pl, states) in SHIPPED.items():
        model, is_new = StateModel.objects.get_or_create(
            name=name, version=1, defaults={"title": title, "title_pl": title_pl}
        )
        for code, (activities, allowed) in states.items() if is_new else ():
            State.objects.create(
                model=model,
                code=code,
                title=TITLES[code][0],
                title_pl=TITLES[code][1],
                is_up=code in ("S1", "S2"),
                is_bridge=code == "S4",
                activities=activities.split(),
                allowed_next=allowed.split(),
            )
