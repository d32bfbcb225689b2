import hashlib
import json
import os
import stat
import zipfile
from io import StringIO

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from django.core.management import call_command
from django.urls import reverse

from records.accounts.models import User
from records.common.jobs.running import run_job
from records.errors import Refused
from records.exchange import archive, signing
from records.exchange.models import Parcel, TrustedSite
from records.exchange.trust import Untrusted
from records.journal.models import Event
from records.journal.write import void
from tests.support.story import event, helicopter, tell

FLIGHT = event("flight", "0601", "2020-02-01 10:00", "2020-02-01 12:00")
TAIL = archive.SIGNATURE_SIZE + archive.SEAL


@pytest.fixture
def sent(sites, settings, tmp_path):
    """The unit's journal before and after it made a key, and that key. The test goes on at a site with none."""
    settings.ZSL_HOME = tmp_path / "unit"
    with sites.at("unit"):
        helicopter()
        tell(FLIGHT)
        unsigned, key = sites.send(), signing.make_site_key()
        signed = sites.send()
    settings.ZSL_HOME = tmp_path / "depot"
    return unsigned, signed, key.public


def exchange(*arguments):
    output = StringIO()
    call_command("exchange", *map(str, arguments), stdout=output)
    return output.getvalue()


def repacked(path, sign=None, change=lambda data: data, **manifest):
    with zipfile.ZipFile(path) as source, archive.writing(path.with_suffix(".again"), sign) as writer:
        writer.add_manifest(json.loads(source.read(archive.MANIFEST)) | manifest)
        for name in set(source.namelist()) - {archive.MANIFEST}:
            writer.add(name, [change(source.read(name))])
    return path.with_suffix(".again")


def test_a_signed_file_is_laid_out_as_documented_and_keeps_the_first_version(sent):
    _, signed, key = sent
    data = signed.read_bytes()
    # All that release 1.0.0 asks of it.
    assert hashlib.sha256(data[:-64]).hexdigest().encode() == data[-64:]
    assert json.loads(zipfile.ZipFile(signed).read(archive.MANIFEST))["version"] == 1
    scheme, named, value = data[-266:-64].decode().split()
    assert (scheme, named) == ("ed25519", key)
    signed_bytes = b"zsl-exchange\n" + hashlib.sha256(data[:-266]).digest()
    Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(bytes.fromhex(value), signed_bytes)


def test_by_default_any_file_imports_and_is_recorded_as_what_it_is(sites, sent):
    unsigned, signed, key = sent
    records = [sites.receive(unsigned), sites.receive(signed)]
    TrustedSite.objects.create(name="Unit 1", key=key)
    records += [sites.receive(signed), sites.receive(unsigned)]
    assert [(one.site, one.signed_with, one.is_trusted) for one in records] == [
        ("unit", "", False),
        ("unit", key, False),
        ("Unit 1", key, True),
        ("unit", "", False),
    ]


def test_a_site_can_take_only_the_files_of_sites_that_it_trusts(sites, sent, settings, capsys):
    unsigned, signed, key = sent
    settings.ZSL_EXCHANGE_TRUSTED_ONLY = True
    with pytest.raises(Untrusted, match="not signed"):
        sites.receive(unsigned)
    with pytest.raises(SystemExit):
        exchange("import", signed, "--dry-run")
    assert signing.grouped(key) in capsys.readouterr().err
    assert not Event.objects.exists()

    exchange("trust", "Unit 1", *signing.grouped(key).upper().split())
    assert "Signed by the trusted site Unit 1." in exchange("import", signed)
    exchange("distrust", key)
    settings.ZSL_EXCHANGE_TRUSTED_ONLY = False
    with pytest.raises(Untrusted, match="no longer trusted"):
        sites.receive(signed)
    assert TrustedSite.history.count() == 2


def test_an_altered_or_repacked_file_is_refused_even_with_a_right_checksum(sites, sent, settings):
    _, signed, key = sent
    TrustedSite.objects.create(name="unit", key=key)
    value = signed.read_bytes()[-TAIL:].split()[2].decode()
    other = signing.make_site_key()

    def copied(digest):
        return archive.Signature(key, value, digest)

    def longer(data):
        return data.replace(b"T12:00", b"T13:00")

    for sign, manifest, words in [
        (None, {}, "altered or packed again"),
        (copied, {}, "altered or packed again"),
        (other.sign, {}, "altered or packed again"),
        (other.sign, {"signed_with": other.public, "site": " UNIT"}, "not signed with that site's key"),
    ]:
        for change in longer, bytes:
            with pytest.raises(Untrusted, match=words):
                sites.receive(repacked(signed, sign, change, **manifest))
    settings.ZSL_EXCHANGE_TRUSTED_ONLY = True
    with pytest.raises(Untrusted, match="not signed"):
        sites.receive(repacked(signed, None, longer, signed_with=None))
    assert not Event.objects.exists()
    assert not Parcel.objects.filter(is_trusted=True).exists()

    TrustedSite.objects.create(name="Unit 2", key=other.public)
    assert sites.receive(repacked(signed, other.sign, signed_with=other.public)).site == "Unit 2"


def test_no_byte_of_the_signature_or_the_list_of_members_can_change(sites, sent, settings, tmp_path):
    _, signed, key = sent
    TrustedSite.objects.create(name="unit", key=key)
    body = signed.read_bytes()[: -archive.SEAL]
    for at in range(len(body) - 420, len(body), 7):
        changed = body[:at] + bytes([body[at] ^ 1]) + body[at + 1 :]
        (tmp_path / "changed").write_bytes(changed + hashlib.sha256(changed).hexdigest().encode())
        with pytest.raises(Refused):
            sites.receive(tmp_path / "changed")
    assert not Event.objects.exists()


def test_a_replayed_file_brings_back_nothing(sites, sent):
    _, signed, key = sent
    TrustedSite.objects.create(name="unit", key=key)
    sites.receive(signed)
    void(User.operator(), [Event.objects.get(kind="flight").pk], "never flew")
    assert not sites.receive(signed).submission
    assert not Event.objects.in_force().filter(kind="flight").exists()


def test_a_key_is_made_once_and_a_broken_one_sends_nothing_unsigned(small_fleet, settings, tmp_path, capsys):
    settings.ZSL_HOME = tmp_path
    shown = exchange("key")
    assert exchange("key") == shown
    assert os.name == "nt" or stat.S_IMODE(signing.key_path().stat().st_mode) == 0o600
    assert shown.strip() in exchange("hand-over", tmp_path / "0601.zslx", "--aircraft", "0601")
    signing.key_path().write_text("")
    for arguments in ["export", tmp_path / "all.zslx"], ["key"]:
        with pytest.raises(SystemExit):
            exchange(*arguments)
        assert "signing key" in capsys.readouterr().err
    assert not (tmp_path / "all.zslx").exists()


def test_an_administrator_makes_a_key_trusts_a_site_and_imports_its_file_again(sent, settings, pages, api):
    _, signed, key = sent
    settings.ZSL_EXCHANGE_TRUSTED_ONLY = True
    administrator = User.objects.create(username="anna", role="administrator")
    client, program = pages(administrator), api(administrator)
    assert program.get("/api/v1/exchange/key/").json() == {"key": None, "trusted_only": True}
    page = client.post("/exchange/", {"action": "make-key"}, follow=True)
    assert signing.grouped(program.get("/api/v1/exchange/key/").json()["key"]) in page.text

    with signed.open("rb") as file:
        address = client.post("/exchange/", {"action": "receive", "file": file}).url
    run_job(Parcel.objects.get().job_id)
    page = client.get(address).text
    assert "does not know" in page and signing.grouped(key) in page
    add = reverse("admin:exchange_trustedsite_add")
    assert "64 characters" in client.post(add, {"name": "Unit 1", "key": key[1:], "is_trusted": "on"}).text
    client.post(add, {"name": "Unit 1", "key": signing.grouped(key), "is_trusted": "on"})
    assert program.post("/api/v1/trusted-sites/", {"name": "Twice", "key": key.upper()}).status_code == 400
    client.post(f"{address}retry/")
    run_job(Parcel.objects.get().job_id)
    assert "signed by a trusted site" in client.get(Event.objects.last().get_absolute_url()).text
    assert program.get(f"/api/v1{address}").json()["is_trusted"] is True
