"""Signing in against a real slapd."""

import signal
import socket
from contextlib import contextmanager
from datetime import timedelta
from io import StringIO

import pytest
from axes.models import AccessAttempt
from django.contrib.auth import authenticate, get_user
from django.core.management import call_command
from django.test import Client, RequestFactory
from django.urls import reverse
from django.utils import timezone

from records.accounts.models import Grant, User
from records.catalogue.models import Unit
from records.ldap.checking import check_users
from records.ldap.errors import Unavailable
from records.ldap.models import DirectoryAccount, DirectoryGroup
from records.ldap.tasks import check_directory
from tests.support import plans
from tests.support.processes import eventually, free_port
from tests.support.slapd import BASE, MANAGER, SECRET, certificates, falling_silent, needs_slapd, running
from tests.support.story import PASSWORD, make_user

pytestmark = [pytest.mark.services, needs_slapd]
ANNA, MECHANICS = f"cn=Nowak\\, Anna (st. sierż.),{BASE}", f"cn=mechanics,{BASE}"
WRONG, DOWN = "Please enter a correct", "The directory is not answering"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("slapd")) as started:
        yield started


@pytest.fixture(autouse=True)
def directory(server, settings, db, monkeypatch):
    """Anna is a mechanic of Unit 1."""
    monkeypatch.setattr("records.ldap.connection.paused", {})
    settings.ZSL_LDAP = server.settings()
    server.group("mechanics", server.person("anna", "Nowak\\, Anna (st. sierż.)", displayName="Anna Nowak"))
    gives("CN=Mechanics, DC=example, DC=org", "technician", "Unit 1")
    yield server
    server.empty()


def gives(dn, role, *units):
    group = DirectoryGroup.objects.create(dn=dn, role=role)
    group.units.set(Unit.objects.get_or_create(name=name)[0] for name in units)


def sign_in(name="anna", password=SECRET):
    """The client, with its `user` if it got in and otherwise the `page` that it was shown."""
    client = Client()
    client.page = client.post("/sign-in/", {"username": name, "password": password}).text
    user = get_user(client)
    client.user = user if user.is_authenticated else None
    return client


def rights(name="anna"):
    user = User.objects.get(username=name)
    return user.role, sorted(unit.name for unit in user.units.all())


def statuses(*clients):
    return [client.get("/api/v1/units/").status_code for client in clients]


def ldap_command(*arguments):
    output = StringIO()
    call_command("ldap", *arguments, stdout=output)
    return output.getvalue()


@contextmanager
def frozen(server, settings):
    """The server takes connections, and answers nothing."""
    settings.ZSL_LDAP = settings.ZSL_LDAP | {"timeout": 1}
    server.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        server.process.send_signal(signal.SIGCONT)


@pytest.mark.parametrize("address", ["url", "tls_url"])
def test_a_member_signs_in_over_either_kind_of_tls_and_no_password_is_kept(directory, settings, address):
    settings.ZSL_LDAP = directory.settings(urls=[getattr(directory, address)])
    client = sign_in("Anna")
    assert (client.user.username, client.user.full_name, client.user.has_usable_password()) == (
        "anna",
        "Anna Nowak",
        False,
    )
    assert rights() == ("technician", ["Unit 1"])
    assert "Change password" not in client.get("/account/").text
    changes = User.history.count()
    assert sign_in().user == client.user
    check_directory()
    assert User.history.count() == changes


def test_the_highest_role_counts_with_the_units_of_its_own_groups(directory):
    sign_in()
    gives(
        directory.add(f"cn=u2,{BASE}", objectClass="posixGroup", gidNumber=2, memberUid="anna"), "technician", "Unit 2"
    )
    gives(directory.group("analysts", ANNA), "analyst", "Unit 3")
    gives(directory.group("chiefs"), "administrator")
    check_directory()
    assert rights() == ("technician", ["Unit 1", "Unit 2"])
    DirectoryGroup.objects.filter(role="technician").delete()
    check_directory()
    assert rights() == ("analyst", ["Unit 3"])
    gives(directory.group("staff", ANNA), "analyst")
    assert sign_in().user.sees_everything

    Grant.objects.create(user=make_user("technician"), may_sign=True)
    gives(MECHANICS, "technician", "Unit 1")
    assert sign_in().user.needs_grant


def test_wrong_and_odd_credentials_let_nobody_in(directory):
    directory.person("outsider")
    assert "in no group" in sign_in("outsider").page
    assert WRONG in sign_in("outsider", "wrong").page
    directory.change(MECHANICS, member=[ANNA, directory.person("twin", "one"), directory.person("twin", "two")])
    for name, password in [
        ("anna", ""),
        ("anna", SECRET + "\0"),
        ("anna ", SECRET),
        ("ann*", SECRET),
        ("anna)(uid=*", SECRET),
        ("twin", SECRET),
    ]:
        assert authenticate(RequestFactory().post("/"), username=name, password=password) is None
    assert not User.objects.exists()


def test_five_wrong_passwords_lock_every_spelling_of_the_name():
    for name in "anna", "Anna", "ANNA", "aNNa", " anna":
        sign_in(name, "wrong")
    assert not sign_in("annA").user
    assert AccessAttempt.objects.get().username == "anna"


@pytest.mark.parametrize("name", ["anna", "Anna"])
def test_nobody_takes_over_a_local_account_until_an_administrator_links_it(name, capsys):
    local = User.objects.create(username=name, role="administrator")
    local.set_password(PASSWORD)
    local.save()
    assert not sign_in("anna").user and not sign_in("Anna").user
    check_directory()
    earlier = sign_in(name, PASSWORD)
    assert (earlier.user, rights(name), User.objects.count()) == (local, ("administrator", []), 1)

    with pytest.raises(SystemExit):
        ldap_command("link", name)
    assert "last local administrator" in capsys.readouterr().err
    make_user("administrator")
    ldap_command("link", name)
    assert (sign_in().user, sign_in(name, PASSWORD).user, rights()) == (local, None, ("technician", ["Unit 1"]))
    assert statuses(earlier) == [401]
    ldap_command("unlink", "anna")
    assert not sign_in().user


def test_an_account_follows_its_person_and_not_their_name(directory, api):
    first = sign_in().user
    directory.change(ANNA, uid="anna.kowal")
    assert sign_in("anna.kowal").user == first
    program = api(first)
    directory.delete(ANNA)
    directory.change(MECHANICS, member=directory.person("anna.kowal"))
    assert "belongs to another account" in sign_in("anna.kowal").page
    check_directory()
    assert statuses(program) == [401]


@pytest.mark.parametrize("noticed", [check_directory, sign_in])
def test_leaving_the_groups_ends_sessions_and_tokens_for_good(directory, api, noticed):
    browser = sign_in()
    program = api(browser.user)
    assert statuses(browser, program) == [200, 200]
    directory.change(MECHANICS, member=MANAGER)
    noticed()
    assert statuses(program) == [401] and not sign_in().user

    directory.change(MECHANICS, member=ANNA)
    assert statuses(sign_in(), browser, program) == [200, 401, 401]


def test_what_an_administrator_does_here_cannot_open_a_way_round_the_directory(directory, administrator, api, pages):
    anna, program = sign_in().user, api(administrator)
    anna.set_password(PASSWORD)
    anna.save()
    assert not sign_in("anna", PASSWORD).user
    address = f"/api/v1/users/{anna.pk}/"
    assert program.patch(address, {"role": "administrator"}).status_code == 400
    page = pages(administrator).get(reverse("admin:records_user_change", args=[anna.pk])).text
    assert 'name="role"' not in page and "Set a new password" not in page

    assert program.patch(address, {"is_active": False}).json()["from_directory"] is True
    for members in MANAGER, ANNA:
        directory.change(MECHANICS, member=members)
        check_directory()
    assert "switched your account off" in sign_in().page


def test_the_last_local_administrator_stays_beside_those_of_the_directory(directory, administrator, api):
    made = api(administrator).post(
        "/api/v1/directory-groups/", {"dn": directory.group("chiefs", ANNA), "role": "administrator", "units": []}
    )
    assert made.status_code == 201
    program = api(sign_in().user)
    assert program.post("/api/v1/directory-groups/", {"dn": "chiefs", "role": "analyst"}).status_code == 400
    assert "local administrator" in program.patch(f"/api/v1/users/{administrator.pk}/", {"is_active": False}).text


def test_a_work_card_is_signed_with_the_directory_password(directory, small_fleet, settings, api):
    anna = sign_in().user
    card = plans.filled(anna, "SK-1 012", plans.template("maintenance"))

    def sign(password):
        return api(anna).post(f"/api/v1/work-cards/{card.pk}/sign/", {"version": card.version, "password": password})

    assert sign("wrong").json()["code"] == "wrong_password"
    settings.ZSL_LDAP = directory.settings(urls=[f"ldap://127.0.0.1:{free_port()}"])
    assert sign(SECRET).json()["code"] == "directory_unavailable"
    assert AccessAttempt.objects.get().failures_since_start == 1
    settings.ZSL_LDAP = directory.settings()
    assert sign(SECRET).json()["state"] == "signed"


@pytest.mark.parametrize("address", ["url", "tls_url"])
def test_a_directory_that_hangs_holds_one_sign_in_and_no_local_one(directory, settings, administrator, address):
    from records.ldap import connection

    settings.ZSL_LDAP = directory.settings(urls=[getattr(directory, address)])
    with frozen(directory, settings):
        assert sign_in(administrator.username, PASSWORD).user == administrator
        assert not connection.paused
        assert DOWN in sign_in().page
    # It is not asked again for a while, and none of this counts as a wrong password.
    settings.ZSL_LDAP = settings.ZSL_LDAP | {"timeout": 30}
    assert DOWN in sign_in().page
    assert not AccessAttempt.objects.exists()
    connection.paused.clear()
    assert sign_in().user


@pytest.mark.parametrize("scheme, after_bytes", [("ldap", 100), ("ldaps", 100), ("ldap", 900)])
def test_a_directory_that_falls_silent_halfway_is_given_up_and_removes_nobody(directory, settings, scheme, after_bytes):
    from records.ldap import connection

    sign_in()
    with falling_silent(directory.ports[scheme == "ldaps"], after_bytes) as port:
        settings.ZSL_LDAP = directory.settings(urls=[f"{scheme}://127.0.0.1:{port}"], timeout=1)
        with pytest.raises(Unavailable):
            check_users()
    assert User.objects.get().is_active
    eventually(lambda: not any(connection.stuck.values()))


def test_the_next_server_is_asked_when_one_is_silent(directory, settings):
    from records.ldap import connection

    with socket.create_server(("127.0.0.1", 0)) as silent:
        first = f"ldap://127.0.0.1:{silent.getsockname()[1]}"
        settings.ZSL_LDAP = directory.settings(urls=[first], timeout=1)
        assert DOWN in sign_in().page
        settings.ZSL_LDAP = directory.settings(urls=[first, f"ldap://127.0.0.1:{free_port()}", directory.url])
        assert sign_in().user and len(connection.paused) == 2


def test_a_server_that_cannot_prove_itself_is_not_used(directory, settings, tmp_path, monkeypatch):
    certificates(tmp_path)
    for url in directory.url, directory.tls_url:
        settings.ZSL_LDAP = directory.settings(urls=[url], ca_file=str(tmp_path / "ca.pem"))
        assert DOWN in sign_in().page
    assert not User.objects.exists()


def test_a_long_outage_suspends_access_and_its_end_gives_it_back(directory, settings, administrator, api, pages):
    program = api(sign_in().user)
    settings.ZSL_LDAP = directory.settings(bind_password="changed")
    for hours, status in (1, 200), (25, 401):
        DirectoryAccount.objects.update(checked_at=timezone.now() - timedelta(hours=hours))
        check_directory()
        assert statuses(program) == [status]
        assert "have not been checked since" in pages(administrator).get("/").text
    settings.ZSL_LDAP = directory.settings()
    check_directory()
    assert statuses(program) == [200]
    assert "have not been checked since" not in pages(administrator).get("/").text


def test_active_directory_s_attributes_tell_who_is_disabled_or_expired(directory, settings):
    settings.ZSL_LDAP = directory.settings(kind="active-directory", user_filter="(!(title=guest))")
    account = {"sAMAccountName": "JKowal", "objectGUID": b"\0(*)\\\xff" + bytes(10), "userAccountControl": 512}
    jan = directory.person("other", objectClass=["inetOrgPerson", "user"], accountExpires=0, **account)
    directory.change(MECHANICS, member=jan)
    assert sign_in("jkowal").user
    for values, is_active in [
        ({"userAccountControl": 514}, False),
        ({"userAccountControl": 512, "accountExpires": 2**63 - 1}, True),
        ({"accountExpires": 132 * 10**15}, False),
        ({"accountExpires": 0, "title": "guest"}, False),
        ({"title": "mechanic"}, True),
    ]:
        directory.change(jan, **values)
        check_directory()
        assert User.objects.get().is_active == is_active


def test_the_command_shows_what_is_wrong(directory, settings, capsys):
    assert "Groups found: 1." in ldap_command("check")
    assert ldap_command("check", "Anna").endswith(": technician, Unit 1\n")
    gives(f"cn=misspelt,{BASE}", "analyst")
    for changed, words in [
        ({}, "not found under ZSL_LDAP_BASE: cn=misspelt"),
        ({"bind_password": "changed"}, "Invalid credentials"),
        ({"base": "dc=example,dc=com"}, "No such object"),
    ]:
        settings.ZSL_LDAP = directory.settings(**changed)
        with pytest.raises(SystemExit):
            ldap_command("check")
        assert words in capsys.readouterr().err
