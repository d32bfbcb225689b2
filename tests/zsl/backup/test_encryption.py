import errno
import os
import random
import shutil
import stat
import subprocess
import zipfile
from io import StringIO

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command

from records.errors import Refused
from records.exchange import archive
from records.journal.models import Head
from zsl import network_settings
from zsl.backup import backup, backup_into, check_backup, encryption

pytestmark = pytest.mark.django_db(transaction=True)
# It does not compress, and fills several of age's chunks and more than a pipe holds.
SCAN = random.Random(1).randbytes(300_000)


@pytest.fixture(autouse=True)
def home(settings, tmp_path):
    settings.ZSL_HOME = tmp_path / "home"
    settings.MEDIA_ROOT = settings.ZSL_HOME / "files"
    settings.MEDIA_ROOT.mkdir(parents=True)
    (settings.MEDIA_ROOT / "scan.pdf").write_bytes(SCAN)
    return settings.ZSL_HOME


def zsl(*arguments):
    output = StringIO()
    call_command(*map(str, arguments), stdout=output, stderr=StringIO())
    return output.getvalue()


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


def test_either_key_opens_it_and_no_plain_copy_ever_has_a_name(small_fleet, tmp_path, monkeypatch):
    keys = [zsl("keygen", tmp_path / name).strip() for name in ("one.key", "two.key")]
    head, path, add_manifest = Head.read().hash, tmp_path / "site.age", archive.Writer.add_manifest
    drafts = []

    def watched(writer, manifest):
        drafts.extend(draft.read_bytes() for draft in tmp_path.glob(".*.part"))
        add_manifest(writer, manifest)

    monkeypatch.setattr(archive.Writer, "add_manifest", watched)
    said = zsl("backup", path, "--encrypt-to", keys[0], "--encrypt-to", keys[1])
    assert all(f"Encrypted to {key}" in said for key in keys)
    assert len(drafts) == 1
    for data in drafts[0], path.read_bytes():
        assert data.startswith(encryption.MAGIC) and SCAN[1000:1020] not in data and b"records_event" not in data

    with encryption.plain_file(path, tmp_path / "one.key") as plain:
        assert zipfile.ZipFile(plain).read("files/scan.pdf") == SCAN
        assert files_in(tmp_path) == ["one.key", "scan.pdf", "site.age", "two.key"]
    assert head in zsl("restore", path, "--check", "--identity", tmp_path / "two.key")
    assert files_in(tmp_path) == ["one.key", "scan.pdf", "site.age", "two.key"]
    assert os.name == "nt" or stat.S_IMODE((tmp_path / "one.key").stat().st_mode) == 0o600


@pytest.mark.skipif(not shutil.which("age"), reason="age is not installed")
def test_the_age_program_and_zsl_open_each_others_files(tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout.strip()

    run("age-keygen", "-o", "theirs.key")
    backup(tmp_path / "ours.age", encrypt_to=[run("age-keygen", "-y", "theirs.key")])
    run("age", "-d", "-i", "theirs.key", "-o", "plain.backup", "ours.age")
    assert check_backup(tmp_path / "plain.backup").version == 1

    key = encryption.new_identity(tmp_path / "ours.key")
    assert run("age-keygen", "-y", "ours.key") == key
    run("age", "-r", key, "-o", "theirs.age", "plain.backup")
    assert check_backup(tmp_path / "theirs.age", identity=tmp_path / "ours.key").files == ["scan.pdf"]


def test_wrong_keys_and_altered_files_are_refused(tmp_path, home):
    right, path, other = tmp_path / "right.key", tmp_path / "site.age", tmp_path / "other"
    key = encryption.new_identity(right)
    encryption.new_identity(tmp_path / "wrong.key")
    (tmp_path / "public").write_text(key)
    (tmp_path / "short").write_text(right.read_text()[:-5])
    backup(path, encrypt_to=[key])
    for name, words in [
        (None, "is encrypted.*--identity"),
        ("wrong.key", "another key"),
        ("public", "no age private key"),
        ("short", "cut short"),
        ("absent", "Cannot read"),
    ]:
        with pytest.raises(Refused, match=words):
            check_backup(path, identity=name and tmp_path / name)
    whole = path.read_bytes()
    for at in [*range(20, 260, 15), *range(260, len(whole), 40_000), len(whole) - 1]:
        for data in whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :], whole + b"x":
            other.write_bytes(data)
            with pytest.raises(Refused, match="damaged"):
                check_backup(other, identity=right)
    assert files_in(home) == ["scan.pdf"]
    with pytest.raises(Refused, match="already exists"):
        encryption.new_identity(right)


def test_a_private_key_given_as_public_is_refused_and_not_repeated(tmp_path, monkeypatch):
    encryption.new_identity(tmp_path / "key")
    secret = (tmp_path / "key").read_text().split()[-1]
    with pytest.raises(Refused, match="Key 1") as refusal:
        backup(tmp_path / "site.age", encrypt_to=[secret])
    monkeypatch.setenv("ZSL_BACKUP_RECIPIENTS", secret)
    with pytest.raises(ImproperlyConfigured, match="ZSL_BACKUP_RECIPIENTS") as error:
        network_settings.backup_recipients("ZSL_BACKUP_RECIPIENTS")
    assert secret not in f"{refusal.value} {error.value}"
    assert files_in(tmp_path) == ["key", "scan.pdf"]


@pytest.mark.parametrize("room", [0, 100_000, len(SCAN)])
def test_a_disk_that_fills_at_any_point_is_noticed(tmp_path, room):
    class Disk:
        left = room

        def write(self, data):
            self.left -= len(data)
            if self.left < 0:
                raise OSError(errno.ENOSPC, "No space left on device")

    keys = encryption.recipients([encryption.new_identity(tmp_path / "key")])
    with pytest.raises(OSError, match="No space"), encryption.encrypting(Disk(), keys) as plain:
        plain.write(SCAN)


def test_a_backup_that_breaks_off_leaves_nothing(tmp_path, monkeypatch):
    def unreadable(*_):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(archive.Writer, "add_file", unreadable)
    with pytest.raises(Refused, match="Input/output"):
        backup(tmp_path / "site.age", encrypt_to=[encryption.new_identity(tmp_path / "key")])
    assert files_in(tmp_path) == ["key", "scan.pdf"]


def test_scheduled_backups_follow_the_setting_and_push_out_plain_ones(tmp_path, settings):
    settings.ZSL_BACKUP_RECIPIENTS = [encryption.new_identity(tmp_path / "key")]
    folder = tmp_path / "backups"
    folder.mkdir()
    for name in "zsl-20200101T000000Z.backup", "zsl-20210101T000000Z.backup.age":
        (folder / name).touch()
    newest = backup_into(folder, keep=2)
    assert files_in(folder) == ["zsl-20210101T000000Z.backup.age", newest.name]
    assert newest.suffix == ".age" and newest.read_bytes().startswith(encryption.MAGIC)
