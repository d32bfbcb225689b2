"""Every link, anchor and picture of the manual exists, and so does every page that the source names."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from mdit_py_plugins.anchors import anchors_plugin

from tests.support.processes import ROOT

DOCS = ROOT / "docs"
PAGES = [*DOCS.rglob("*.md"), *ROOT.glob("*.md")]
SOURCE_FOLDERS = ["zsl", "records", "analytics", "benchmarks", "templates", "static", "tests", ".ci"]
SOURCE_SUFFIXES = {"", ".py", ".html", ".js", ".css", ".md", ".toml", ".yml"}


@cache
def tokens(page):
    markdown = MarkdownIt("commonmark").enable("table").use(anchors_plugin, max_level=6)
    return markdown.parse(page.read_text("utf-8"))


def links(page):
    """The addresses of a page's links and pictures, without those on other hosts."""
    for token in tokens(page):
        for child in token.children or ():
            address = child.attrs.get("href") or child.attrs.get("src")
            if address and not urlsplit(address).scheme:
                yield unquote(address)


def follow(page, address):
    """The file that an address on this page leads to, or None if it or its anchor is missing."""
    name, _, anchor = address.partition("#")
    target = (page.parent / name).resolve() if name else page
    if not target.exists():
        return None
    if anchor and anchor not in [token.attrs["id"] for token in tokens(target) if token.type == "heading_open"]:
        return None
    return target


def source_files():
    found = list(ROOT.iterdir())
    for folder in SOURCE_FOLDERS:
        found += (ROOT / folder).rglob("*")
    return [path for path in found if path.suffix in SOURCE_SUFFIXES and path.is_file()]


def test_every_link_anchor_and_picture_exists():
    found = [(page, address) for page in PAGES for address in links(page)]

    assert len(found) > 100
    assert [f"{page.relative_to(ROOT)}: {address}" for page, address in found if not follow(page, address)] == []


def test_the_manual_links_only_to_files_that_ship_with_it():
    outside = []
    for page in DOCS.rglob("*.md"):
        for address in links(page):
            target = follow(page, address)
            if target and not (target.is_file() and target.is_relative_to(DOCS)):
                outside.append(f"{page.relative_to(ROOT)}: {address}")

    assert outside == []


def test_every_page_that_the_source_names_exists():
    named = []
    for path in source_files():
        text = path.read_text("utf-8", errors="replace")
        for address in re.findall(r"(?<![\w/])docs/[\w./-]+\.(?:md|json|png|svg)(?:#[\w-]+)?", text):
            named.append((path, address))

    assert len(named) > 20
    assert [f"{path.relative_to(ROOT)}: {name}" for path, name in named if not follow(ROOT / "README.md", name)] == []
