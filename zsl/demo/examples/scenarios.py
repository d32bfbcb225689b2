"""The saved scenario of the new CP module. Examples load by name, so it comes after those that record events."""

from analytics.forecasts.study_kinds import KINDS
from analytics.studies.saving import save_example
from records.accounts.models import User


def add() -> None:
    for kind in KINDS:
        for example in kind.examples:
            save_example(User.objects.get(username="analyst"), kind, example)
