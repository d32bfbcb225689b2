"""What ZSŁ takes from other packages by name, which an older or newer release of them may lack."""

import re

from django.apps import apps
from django.contrib.staticfiles import finders
from django.db.migrations.loader import MigrationLoader
from kombu.transport.redis import Channel

from tests.support.processes import ROOT
from zsl.backup import check_backup, packages


def test_every_static_file_that_a_template_names_is_there():
    names = set()
    for template in (ROOT / "templates").rglob("*.html"):
        names.update(re.findall(r"{% static '([^']+)'", template.read_text("utf-8")))
    assert "chartkick/Chart.bundle.js" in names
    assert [name for name in sorted(names) if not finders.find(name)] == []


def test_the_packages_have_every_migration_that_a_released_site_has_applied():
    installed = MigrationLoader(None).disk_migrations
    for path in (ROOT / "tests" / "releases").glob("*/site.backup"):
        assert set(check_backup(path).migrations) <= installed.keys()
    for key in installed:
        is_ours = apps.get_app_config(key[0]).name.startswith(("records", "analytics", "zsl"))
        assert is_ours != bool(packages.package_of(key)), key


def test_kombu_has_the_private_method_that_the_worker_wraps():
    assert callable(Channel._connparams)
