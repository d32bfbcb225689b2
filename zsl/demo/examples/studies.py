"""A saved copy of each example of the studies' own kinds."""

from analytics.studies.saving import save_example
from analytics.studies.study_kinds import KINDS
from records.accounts.models import User


def add() -> None:
    analyst = User.objects.get(username="analyst")
    for kind in reversed(KINDS):
        for example in kind.examples:
            save_example(analyst, kind, example)
