import errno
import json
import stat
import sys
import threading
import zipfile
from pathlib import Path

import pytest
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from records.accounts.models import Token, User
from records.catalogue.models import Aircraft, Device, Unit, WeightedCounter
from records.errors import Refused
from records.exchange import archive
from records.journal import chain
from records.journal.models import Event, Head, Stay
from records.journal.write import correct, void
from tests.support import lives
from tests.support.slow_cards import assert_cards_are_right
from tests.support.story import event, make_user, readiness, tell
from zsl.backup import backup, backup_into, check_backup, restore, tables

pytestmark = pytest.mark.django_db(transaction=True)
NOTE = 'Łódź\t\\N "=1+1"\nżółć\u2028\''


@pytest.fixture(autouse=True)
def files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    (settings.MEDIA_ROOT / "scans").mkdir(parents=True)
    (settings.MEDIA_ROOT / "scans" / "metryka ż.pdf").write_bytes(b"%PDF\0\xff")
    return settings.MEDIA_ROOT


@pytest.fixture
def saved(small_fleet, tmp_path):
    author = make_user("administrator")
    Token.issue(author)
    first = tell(event("usage", "0601", "2024-05-01", hours=0.1 + 0.2), event("usage", "0601", "2024-05-02", hours=1))
    correct(author, first.event_ids[0], event("usage", "0601", "2024-05-01", hours=1e-7, description=NOTE), "typo")
    void(author, [first.event_ids[1]], "twice")
    backup(tmp_path / "site.backup")
    return tmp_path / "site.backup"


def contents(path):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name) for name in file.namelist() if name != archive.MANIFEST}


def state(tmp_path):
    backup(tmp_path / "now.backup")
    return contents(tmp_path / "now.backup")


def rewritten(path, change=lambda manifest: None, **members):
    """A copy with a right checksum and other contents."""
    manifest = json.loads(zipfile.ZipFile(path).read(archive.MANIFEST))
    change(manifest)
    with archive.writing(path.with_suffix(".changed")) as writer:
        for name, data in contents(path).items():
            writer.add(name, [members.get(Path(name).stem, lambda same: same)(data)])
        writer.add_manifest(manifest)
    return path.with_suffix(".changed")


@pytest.mark.slow
def test_restore_gives_the_same_journal_hashes_users_files_and_report(saved, files, tmp_path):
    events, head, stays = list(Event.objects.order_by("id").values()), Head.read().hash, Stay.objects.count()
    report = readiness(device_type="SK-1", years=(2020, 2024))["years"]
    tell(event("receive", "SK-1 999", "2024-01-01", unit="Later unit"))
    (files / "later.txt").write_text("later")

    with pytest.raises(Refused, match="--replace"):
        restore(saved)
    assert Unit.named("Later unit")
    restore(saved, replace=True)

    assert list(Event.objects.order_by("id").values()) == events
    assert (chain.verify().hash, Stay.objects.count()) == (head, stays)
    assert state(tmp_path) == contents(saved)
    assert [path.name for path in files.iterdir()] == ["scans"]
    assert readiness(device_type="SK-1", years=(2020, 2024))["years"] == report
    assert User.objects.get().check_password("correct horse battery")
    assert tell(event("receive", "New 1", "2024-01-01", unit="New unit")).stored == 1


def test_every_table_is_kept_unless_it_is_derived_or_transient(saved):
    left_out = set(connection.introspection.django_table_names()) - set(check_backup(saved).tables)
    assert {"django_session", "records_stay", "analytics_tally"} <= left_out
    assert not left_out & {"records_user_units", "records_token", "records_historicaluser", "records_amendment"}
    assert sys.platform == "win32" or stat.S_IMODE(saved.stat().st_mode) == 0o600


def test_a_write_during_the_backup_is_neither_blocked_nor_half_copied(small_fleet, tmp_path, monkeypatch):
    dump, before = tables.dump, Head.read()

    def write():
        tell(event("receive", "SK-1 999", "2024-01-01", unit="Later unit"))
        connection.close()

    def interrupted(source, model):
        if model._meta.db_table == "records_event":
            writer = threading.Thread(target=write)
            writer.start()
            writer.join(30)
        return dump(source, model)

    monkeypatch.setattr(tables, "dump", interrupted)
    made = backup(tmp_path / "site.backup")

    assert Head.read().number == before.number + 1
    assert (made.tables["records_event"].rows, made.tables["records_submission"].rows) == (before.last_event, 1)
    assert b"Later unit" not in contents(tmp_path / "site.backup")["tables/records_unit.jsonl"]


def test_a_full_disk_leaves_the_earlier_backup_and_nothing_else(saved, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = saved.read_bytes(), set(saved.parent.iterdir())
    monkeypatch.setattr(archive.Writer, "add_file", full)
    with pytest.raises(Refused, match="No space left"):
        backup(saved)
    assert (saved.read_bytes(), set(saved.parent.iterdir())) == before


def test_damaged_foreign_and_newer_files_are_refused(saved, files, tmp_path):
    whole, other = saved.read_bytes(), tmp_path / "other"
    for at in range(10, len(whole), len(whole) // 60):
        for data in whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]:
            other.write_bytes(data)
            with pytest.raises(Refused, match="damaged|not a ZSŁ backup|unpacks"):
                restore(other, replace=True)
    for change, words in [
        (lambda manifest: manifest.update(format="zsl-exchange"), "not a ZSŁ backup"),
        (lambda manifest: manifest.update(version=2), "newer release"),
        (lambda manifest: manifest.update(release="99.0.0"), "newer release"),
        (lambda manifest: manifest["migrations"].append(["records", "0999_later"]), "newer release.*0999_later"),
        (lambda manifest: manifest["files"].append("../outside"), "misplaced"),
    ]:
        with pytest.raises(Refused, match=words):
            restore(rewritten(saved, change), replace=True)
    for place in files / "inside.backup", tmp_path, tmp_path / "absent" / "site.backup":
        with pytest.raises(Refused):
            backup(place)
    assert state(tmp_path) == contents(saved)


@pytest.mark.slow
def test_a_restore_that_fails_at_its_last_check_changes_nothing(saved, files, tmp_path):
    altered = rewritten(saved, records_event=lambda data: data.replace(b"1e-07", b"5.0"))
    tell(event("receive", "SK-1 999", "2024-01-01", unit="Later unit"))
    (files / "later.txt").write_text("later")
    before = state(tmp_path)

    with pytest.raises(chain.Broken, match=r"Event \d+ of submission 3 has been altered"):
        restore(altered, replace=True)

    assert state(tmp_path) == before
    assert sorted(path.name for path in files.iterdir()) == ["later.txt", "scans"]


LATER = """
from django.db import migrations, models

def fill(apps, editor):
    for unit in apps.get_model("records", "Unit").objects.all():
        apps.get_model("later", "Sign").objects.create(unit=unit, text=unit.name.upper())

class Migration(migrations.Migration):
    dependencies = [("records", "0001_initial"), ("sessions", "0001_initial")]
    operations = [
        migrations.CreateModel("Sign", [
            ("id", models.AutoField(primary_key=True)),
            ("unit", models.ForeignKey("records.Unit", models.CASCADE)),
            ("text", models.TextField()),
        ]),
        migrations.RunPython(fill),
    ]
"""
LATER_STILL = """
from django.db import migrations

class Migration(migrations.Migration):
    dependencies = [("later", "0001_signs")]
    operations = [migrations.RenameField("Sign", "text", "words")]
"""


@pytest.mark.slow
def test_a_later_release_restores_it_and_migrates_its_data(saved, settings, tmp_path, monkeypatch):
    folder = tmp_path / "release" / "later" / "migrations"
    folder.mkdir(parents=True)
    for name, text in {"../__init__": "", "__init__": "", "0001_signs": LATER, "0002_words": LATER_STILL}.items():
        (folder / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path / "release")
    settings.INSTALLED_APPS = [*settings.INSTALLED_APPS, "later"]
    try:
        restore(saved, replace=True)
        with connection.cursor() as cursor:
            cursor.execute("SELECT words FROM later_sign")
            assert {words for (words,) in cursor.fetchall()} == {unit.name.upper() for unit in Unit.objects.all()}
        assert ("later", "0002_words") in MigrationLoader(connection).applied_migrations
    finally:
        with connection.cursor() as cursor:
            cursor.execute("DROP TABLE IF EXISTS later_sign")
            cursor.execute("DELETE FROM django_migrations WHERE app = 'later'")


def test_scheduled_backups_keep_the_newest_and_touch_nothing_else(tmp_path):
    folder = tmp_path / "backups"
    folder.mkdir()
    for name in "zsl-20200101T000000Z.backup", "zsl-20210101T000000Z.backup", "by-hand.backup":
        (folder / name).touch()
    newest = backup_into(folder, keep=2)
    assert {path.name for path in folder.iterdir()} == {"by-hand.backup", "zsl-20210101T000000Z.backup", newest.name}
    assert check_backup(newest).files == ["scans/metryka ż.pdf"]


@pytest.mark.slow
def test_a_backup_carries_counters_counts_names_and_merges(tmp_path):
    life = lives.life(0)
    lives.weigh_cycles()
    tell(*life.as_dated())
    life.merge_twins()

    def names():
        columns = "id", "original_name", "likeness", "merged_into"
        return [list(model.objects.order_by("id").values(*columns)) for model in (Aircraft, Device)]

    before, head = names(), Head.read().hash
    assert all(any(row[column] for rows in before for row in rows) for column in ("original_name", "merged_into"))
    backup(tmp_path / "site.backup")
    WeightedCounter.objects.all().delete()
    tell(event("renumber", life.final_name("A"), "2022-01-01", code="Later"))

    restore(tmp_path / "site.backup", replace=True)

    assert (names(), chain.verify().hash) == (before, head)
    assert_cards_are_right(life)
