"""The files of docs/, and its Markdown pages as HTML."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from django.conf import settings
from django.utils.safestring import SafeString, mark_safe

if TYPE_CHECKING:
    from markdown_it.token import Token

INDEX = "README.md"
CONTENT_TYPES = {".png": "image/png", ".svg": "image/svg+xml", ".json": "application/json"}
ALIGNMENTS = {"text-align:right": "text-end", "text-align:center": "text-center"}


class Heading(NamedTuple):
    """The heading of a section, and the anchor that leads to it."""

    text: str
    anchor: str


class Page(NamedTuple):
    """A page of the manual. `body` is all but its title."""

    title: str
    language: str
    sections: list[Heading]
    body: SafeString


@cache
def files() -> dict[str, Path]:
    """Every file that may be shown, by its path inside docs/."""
    folder = settings.ASSETS / "docs"
    found = {}
    for path in folder.rglob("*"):
        if path.suffix == ".md" or path.suffix in CONTENT_TYPES:
            found[path.relative_to(folder).as_posix()] = path
    return found


def in_language(name: str, language: str) -> str:
    """The name of a page's translation, or its own where it has none."""
    translated = name.replace(".md", f".{language}.md")
    return translated if translated in files() else name


@cache
def page(name: str) -> Page:
    """Read one page. Its links stay relative, since the addresses under /help/ mirror the folders."""
    # Imported late, to keep commands quick to start.
    from markdown_it import MarkdownIt
    from mdit_py_plugins.anchors import anchors_plugin

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table").use(anchors_plugin, max_level=4)
    tokens = markdown.parse(files()[name].read_text("utf-8"))
    # The title is the first three tokens: the opening tag, the text and the closing tag.
    title, tokens = _text(tokens[1]), tokens[3:]
    sections = []
    for index, token in enumerate(tokens):
        if token.type == "heading_open" and token.tag == "h2":
            sections.append(Heading(_text(tokens[index + 1]), str(token.attrs["id"])))
        # The content security policy forbids `style`.
        if style := token.attrs.pop("style", None):
            token.attrs["class"] = ALIGNMENTS.get(str(style), "text-start")
    html = markdown.renderer.render(tokens, markdown.options, {})
    language = "pl" if name.endswith(".pl.md") else "en"
    return Page(title, language, sections, mark_safe(_scrollable(html)))


def _text(inline: "Token") -> str:
    return "".join(child.content for child in inline.children or ())


def _scrollable(html: str) -> str:
    """Wide tables and code scroll inside the page, by keyboard too."""
    html = html.replace("<table>", '<div class="table-responsive" tabindex="0"><table class="table">')
    html = html.replace("</table>", "</table></div>")
    return html.replace("<pre>", '<pre tabindex="0">')
