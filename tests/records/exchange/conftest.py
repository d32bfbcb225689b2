"""Several sites in one test: the database holds the rows of whichever is being visited."""

from collections import Counter
from contextlib import contextmanager
from itertools import count

import pytest
from django.apps import apps
from django.db import connection

from records.accounts.models import User
from records.exchange import exchange_files
from records.exchange.incoming import Conflicts
from records.journal.directory import Directory
from records.journal.models import Event
from tests.support.guards import lift_guards
from tests.support.lives import row_named
from zsl.backup import tables


@pytest.fixture(autouse=True)
def files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"


class Sites:
    def __init__(self, settings, folder):
        lift_guards()
        self.settings, self.folder, self.names = settings, folder, count()
        every = apps.get_models(include_auto_created=True)
        self.models = [m for m in every if m._meta.app_label in ("records", "exchange", "documents")]
        self.models.append(apps.get_model("analytics.Tally"))
        self.rows = {}

    @contextmanager
    def at(self, name):
        self.settings.MEDIA_ROOT = self.folder / f"files-{name}"
        for model, lines in self.rows.get(name, {}).items():
            tables.load(model, list(tables.fields(model)), lines)
        self.name = name
        yield
        self.rows[name] = {model: list(tables.dump(connection, model)) for model in self.models}
        with connection.cursor() as cursor:
            for model in self.models:
                cursor.execute(f"DELETE FROM {model._meta.db_table}")

    def send(self, after=0, through=None):
        return self._written(exchange_files.journal_file(User.operator(), after, through, self.name))

    def hand_over(self, name):
        return self._written(exchange_files.hand_over(User.operator(), row_named(name), self.name))

    def receive(self, path):
        parcel = exchange_files.arriving(User.operator(), path.name)
        try:
            exchange_files.process(parcel, path)
        except Conflicts as refusal:
            refusal.add_note(str(parcel.translated_conflicts[:5]))
            raise
        return parcel

    def in_force(self):
        return Counter(entry.content for entry in Directory().events(Event.objects.in_force()))

    def _written(self, parcel):
        path = self.folder / f"{next(self.names)}.zslx"
        exchange_files.process(parcel, path)
        return path


@pytest.fixture
def sites(db, settings, tmp_path):
    return Sites(settings, tmp_path)
