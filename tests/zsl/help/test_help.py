import re
from urllib.parse import unquote, urljoin

import pytest
from django.urls import get_resolver

from records.entry.menu import FORMS
from records.home.screens import Screen
from tests.support.story import make_user
from tests.zsl.test_access import routes
from zsl.help import manual
from zsl.help.topics import OWN_GUIDES, TOPICS, help_url, topic

PAGES = sorted(name for name in manual.files() if name.endswith(".md"))


def opened(client, address):
    """Where the Help button of a page leads."""
    button = re.search(r'href="(/help/on/[^"]*)"', client.get(address).text)
    return unquote(client.get(button[1]).url)


def test_help_opens_the_section_for_the_page_in_the_readers_language(technician, pages):
    assert opened(pages(technician), "/record/flights/") == "/help/guides/technician.md#log-flights"
    assert opened(pages(technician, "pl"), "/record/flights/") == "/help/guides/technician.pl.md#wpisywanie-lotów"
    assert opened(pages(technician, "pl"), "/due/") == "/help/guides/depot.md#work-the-due-list"


def test_help_on_the_home_page_opens_the_readers_own_guide(technician, analyst, pages):
    assert opened(pages(technician), "/") == "/help/guides/technician.md"
    assert opened(pages(make_user("technician", "Depot")), "/") == "/help/guides/depot.md"
    assert opened(pages(analyst), "/") == "/help/guides/analyst.md"


def test_the_longest_beginning_counts():
    assert topic("/quality/drafts/7/", Screen.UNIT).endswith("#when-a-form-stops-you")
    assert topic("/quality/", Screen.UNIT).endswith("#month-end")


@pytest.mark.parametrize("language", ["en", "pl"])
def test_every_topic_is_in_the_manual(language):
    for target in *TOPICS, *OWN_GUIDES.values():
        name, _mark, anchor = help_url(target, language).removeprefix("/help/").partition("#")
        assert anchor in ["", *(section.anchor for section in manual.page(name).sections)], target


def test_every_topic_explains_a_page_that_exists():
    addresses = [f"/{route}" for route, _view in routes(get_resolver().url_patterns)]
    addresses += [f"/record/{slug}/" for slug in FORMS]
    for beginning in " ".join(TOPICS.values()).split():
        assert any(address.startswith(beginning) for address in addresses), beginning


def test_a_translation_has_as_many_sections_as_its_original():
    translations = [name for name in PAGES if name.endswith(".pl.md")]
    assert translations
    for name in translations:
        assert len(manual.page(name).sections) == len(manual.page(name.replace(".pl.md", ".md")).sections)


def test_every_link_and_picture_of_the_manual_opens_inside_the_product():
    for name in PAGES:
        body = manual.page(name).body
        assert " style=" not in body
        for link in re.findall(r'(?:href|src)="([^"]*)"', body):
            if not link.startswith(("https://", "http://")):
                path, _mark, anchor = unquote(urljoin(f"/help/{name}", link)).removeprefix("/help/").partition("#")
                assert path in manual.files(), (name, link)
                assert not anchor or f'id="{anchor}"' in manual.page(path).body, (name, link)


def test_pictures_are_served_and_nothing_outside_the_manual(analyst, pages):
    client = pages(analyst)
    assert client.get("/help/images/status.png")["Content-Type"] == "image/png"
    for address in "/help/../README.md", "/help/%2e%2e/pyproject.toml", "/help/guides/", "/help//etc/hostname":
        assert client.get(address).status_code == 404


def test_an_english_page_says_so_to_a_polish_reader(analyst, pages):
    client = pages(analyst, "pl")
    assert "tylko po angielsku" in client.get("/help/guides/analyst.md").text
    assert "tylko po angielsku" not in client.get("/help/guides/technician.pl.md").text
