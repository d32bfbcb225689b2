"""Every setting is checked as the site starts."""

import runpy

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.support.processes import ROOT
from zsl import environment


@pytest.fixture
def settings_with(monkeypatch):
    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(ROOT / "zsl" / "settings.py"))

    return read


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ZSL_HTTPS", "enabled"),
        ("ZSL_DEBUG", "nie"),
        ("ZSL_SIGN_RELEASES", "tak"),
        ("ZSL_ALLOWED_HOSTS", "https://zsl.example.org"),
        ("ZSL_ALLOWED_HOSTS", "zsl.example.org:8443"),
        ("ZSL_ALLOWED_HOSTS", "a b"),
        ("ZSL_TRUSTED_PROXIES", "nginx"),
        ("ZSL_TRUSTED_PROXIES", "10.0.0.1/8"),
        ("ZSL_TIME_ZONE", "Europe"),
        ("ZSL_LANGUAGE", "de"),
        ("ZSL_LOG_FORMAT", "xml"),
        ("ZSL_LOG_LEVEL", "loud"),
        ("ZSL_TOTP_ROLES", "admin"),
        ("ZSL_SESSION_HOURS", "0"),
        ("ZSL_TOKEN_DAYS", "99999999"),
        ("ZSL_API_RATE", "-1"),
        ("ZSL_CALC_RATE", "many"),
        ("ZSL_CALC_QUEUE", "500"),
        ("ZSL_SAVE_WAIT", "1.5"),
        ("ZSL_BACKUP_KEEP", "7d"),
        ("ZSL_BACKUP_DIR", f"{__file__}/backups"),
        ("ZSL_HOME", __file__),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "redis://:hush@localhost:port/0"),
        ("DATABASE_URL", "mysql://zsl:hush@localhost/zsl"),
        ("DATABASE_URL", "postgres://zsl:hush@localhost:port/zsl"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_wrong_value_is_named_and_no_password_is_shown(settings_with, name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        settings_with(**{name: value})
    assert "hush" not in str(refusal.value)


def test_spaces_and_letter_case_do_not_matter(settings_with):
    read = settings_with(ZSL_ALLOWED_HOSTS="a, b,", ZSL_HTTPS=" Yes", ZSL_LANGUAGE="pl-PL", ZSL_LOG_LEVEL="info")
    assert read["ALLOWED_HOSTS"][-2:] == ["a", "b"]
    assert (read["ZSL_HTTPS"], read["LANGUAGE_CODE"], read["LOGGING"]["root"]["level"]) == (True, "pl", "INFO")


def test_a_misspelt_name_is_pointed_out(settings_with):
    settings_with(ZSL_TIMEZONE="Europe/Warsaw", ZSL_SOMETHING_ELSE="1")
    assert environment.misspelt() == ["ZSL_TIMEZONE is no setting, and is ignored. Do you mean ZSL_TIME_ZONE?"]


def test_an_unknown_host_is_told_which_setting_lacks_it(client):
    answer = client.get("/sign-in/", headers={"Host": "other.example.org"})
    assert answer.status_code == 400 and "ZSL_ALLOWED_HOSTS" in answer.text
