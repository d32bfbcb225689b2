"""The guides name what the product shows, and their pictures can be taken again."""

import re

import pytest

from records.importing.lists.layouts import LAYOUTS
from tests.support.messages import catalogue
from tests.support.processes import ROOT
from tests.support.screenshots import IMAGES, SHOTS

GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))
FORMATS = {"PDF", "XLSX"}


@pytest.fixture(scope="module")
def labels():
    """By language, every text of the product, and the part of it before a comma or a full stop."""
    texts = {"en": {layout.english for layout in LAYOUTS.values()} | FORMATS, "pl": set(FORMATS)}
    for entry in catalogue():
        texts["en"].add(entry.msgid)
        texts["pl"].add(entry.msgstr)
    found = {"en": set(), "pl": set()}
    for language in texts:
        for text in texts[language]:
            found[language] |= {text.lower(), text.lower().split(",")[0], text.lower().split(".")[0]}
    return found


@pytest.mark.parametrize("guide", GUIDES, ids=lambda path: path.name)
def test_words_in_bold_are_the_products_own_labels(guide, labels):
    language = "pl" if guide.name.endswith(".pl.md") else "en"
    bold = re.findall(r"\*\*(.+?)\*\*", " ".join(guide.read_text("utf-8").split()))
    assert bold
    assert [label for label in bold if label.lower() not in labels[language]] == []


def test_the_script_takes_every_screenshot_and_a_guide_shows_each():
    taken = {shot.file(language).name for shot in SHOTS for language in shot.languages}
    text = "".join(guide.read_text("utf-8") for guide in GUIDES)
    assert {path.name for path in IMAGES.glob("*.png")} == taken
    assert set(re.findall(r"images/([\w.-]+\.png)", text)) == taken
