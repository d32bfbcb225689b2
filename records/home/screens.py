"""Which first screen and menu a user gets. It grants and hides no records: `for_user` does that."""

from enum import StrEnum

from records.accounts.models import User


class Screen(StrEnum):
    """The kinds of working day."""

    UNIT = "unit"
    DEPOT = "depot"
    ANALYST = "analyst"
    ADMINISTRATOR = "administrator"


def screen_of(user: User) -> Screen:
    """A technician of both the depot and a unit gets the depot's."""
    if user.is_administrator:
        return Screen.ADMINISTRATOR
    if user.is_analyst:
        return Screen.ANALYST
    return Screen.DEPOT if user.at_depot else Screen.UNIT
