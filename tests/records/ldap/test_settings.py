import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.support.slapd import certificates, needs_slapd
from zsl import network_settings


@pytest.fixture
def environment(monkeypatch, tmp_path):
    certificates(tmp_path)
    usual = {"URL": "ldaps://127.0.0.1, ldap://127.0.0.1:3890", "BASE": "dc=example,dc=org", "BIND_DN": "cn=reader"}
    for name, value in (usual | {"BIND_PASSWORD": "hush", "CA_FILE": str(tmp_path / "ca.pem")}).items():
        monkeypatch.setenv(f"ZSL_LDAP_{name}", value)


@needs_slapd
@pytest.mark.parametrize(
    "name, value",
    [
        ("URL", ""),
        ("URL", "127.0.0.1"),
        ("URL", "ldap://reader:hush@127.0.0.1"),
        ("URL", "ldap://127.0.0.1:port"),
        ("KIND", "novell"),
        ("BASE", "example.org"),
        ("BIND_PASSWORD", ""),
        ("CA_FILE", ""),
        ("CA_FILE", __file__ + ".absent"),
        ("USER_FILTER", "title=mechanic"),
        ("TIMEOUT", "0"),
    ],
    ids=lambda text: text[-12:],
)
def test_a_wrong_setting_is_named(environment, monkeypatch, name, value):
    from records.ldap.connection import Config

    assert len(Config(**network_settings.ldap()).urls) == 2
    monkeypatch.setenv(f"ZSL_LDAP_{name}", value)
    with pytest.raises(ImproperlyConfigured, match=f"ZSL_LDAP_{name}") as error:
        network_settings.ldap()
    assert "hush" not in str(error.value)


def test_a_missing_extra_is_named(environment, monkeypatch):
    monkeypatch.setattr(network_settings, "find_spec", lambda name: None)
    with pytest.raises(ImproperlyConfigured, match=r"zsl\[ldap\]"):
        network_settings.ldap()


def test_a_site_with_no_directory_shows_nothing_of_one(administrator, pages):
    assert network_settings.ldap() is None
    for address in "/admin/", "/admin/records/user/", "/account/":
        assert "irectory" not in pages(administrator).get(address).text
