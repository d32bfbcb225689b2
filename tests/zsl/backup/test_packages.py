"""Backups and databases written with a newer release of a package that has tables."""

import json
import zipfile
from io import StringIO

import pytest
from axes.models import AccessLog
from django.core.management import call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from records.errors import Refused
from records.exchange import archive
from records.journal.models import Head
from tests.support.story import event, tell
from zsl.backup import backup, check_backup, encryption

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"


def written_with(folder, app):
    """A backup in which a later migration of `app` has added one table, and a column to another of django-axes."""
    backup(folder / "site.backup")
    with zipfile.ZipFile(folder / "site.backup") as source, archive.writing(folder / "newer.backup") as writer:
        manifest = json.loads(source.read(archive.MANIFEST))
        manifest["migrations"].append([app, "0999_later"])
        manifest["tables"]["axes_accessattempt"]["columns"].append("later")
        manifest["tables"][f"{app}_later"] = {"columns": ["id"], "rows": 1}
        for name in set(source.namelist()) - {archive.MANIFEST}:
            writer.add(name, [source.read(name)])
        writer.add_lines(f"tables/{app}_later.jsonl", [[[1]]])
        writer.add_manifest(manifest)
    return folder / "newer.backup"


@pytest.mark.slow
def test_an_encrypted_one_from_a_newer_axes_restores_and_says_what_it_left_out(small_fleet, tmp_path):
    AccessLog.objects.create(username="technician")
    head, path, output = Head.read().hash, written_with(tmp_path, "axes"), StringIO()
    tell(event("receive", "SK-1 999", "2024-01-01", unit="Later unit"))
    keys = encryption.recipients([encryption.new_identity(tmp_path / "key")])
    with (tmp_path / "newer.age").open("wb") as file, encryption.encrypting(file, keys) as plain:
        plain.write(path.read_bytes())
    call_command("restore", tmp_path / "newer.age", "--replace", "--identity", tmp_path / "key", stdout=output)
    assert (Head.read().hash, AccessLog.objects.get().username) == (head, "technician")
    assert "newer django-axes, so a restore here leaves out axes_accessattempt, axes_later" in output.getvalue()


def test_any_other_package_is_named(tmp_path):
    with pytest.raises(Refused, match=r"newer django-otp than the [\d.]+ installed here.*otp_totp.0999_later"):
        check_backup(written_with(tmp_path, "otp_totp"))


@pytest.mark.parametrize("app, words", [("axes", "newer django-axes"), ("records", "newer version of ZSŁ")])
def test_a_database_that_is_ahead_names_what_is_behind(app, words, tmp_path, capsys):
    recorder = MigrationRecorder(connection)
    recorder.record_applied(app, "0999_later")
    try:
        with pytest.raises(Refused, match=words):
            backup(tmp_path / "site.backup")
        with pytest.raises(SystemExit):
            call_command("verify")
        assert words in capsys.readouterr().err
    finally:
        recorder.record_unapplied(app, "0999_later")
