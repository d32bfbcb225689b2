"""Takes every screenshot in docs/images from the demo: `python -m tests.support.screenshots`."""

import re
import shutil
from argparse import ArgumentParser
from collections.abc import Callable
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

from tests.support.processes import ROOT, Site

IMAGES = ROOT / "docs" / "images"
DESKTOP, PHONE = 1200, 390
MARGIN = 10
PATIENCE_MS = 90_000
# Only the English pictures have charts by year.
YEARS = {"en": 5, "pl": 3}


class Shot(NamedTuple):
    """One picture: the page from the top of `first` to the bottom of `last`, which are selectors inside <main>."""

    name: str
    user: str
    path: str
    first: str
    last: str
    prepare: Callable[[Page], None] | None = None
    width: int = DESKTOP
    languages: tuple[str, ...] = ("en",)

    def file(self, language: str) -> Path:
        """Where it is kept."""
        suffix = "" if language == "en" else f".{language}"
        return IMAGES / f"{self.name}{suffix}.png"


def following(text: str) -> Callable[[Page], None]:
    """A step that follows the first link with this text."""

    def follow(page: Page) -> None:
        link = page.locator("main").get_by_role("link", name=text).first
        page.goto(str(link.get_attribute("href")))

    return follow


def type_flights(page: Page) -> None:
    """Fill in three rows, and save nothing."""
    cells = {"aircraft-1": "0601", "takeoff-1": "0815", "landing-1": "0940"}
    cells |= {"takeoff-2": "1130", "landing-2": "1245", "aircraft-3": "0604", "hours-3": "1:30"}
    for name, value in cells.items():
        page.fill(f"[name={name}]", value)
    page.click("h1")


BOTH = ("en", "pl")
CHART = ".panel:has(canvas)"
SHOTS = [
    Shot("status", "technician", "/", "#fleet-status", "#fleet-status"),
    Shot("readiness", "analyst", "/readiness/", ".figures", CHART),
    Shot(
        "flights",
        "technician",
        "/record/flights/",
        ".page-head",
        "tr:has([name=hours-3])",
        type_flights,
        languages=BOTH,
    ),
    Shot("aircraft", "technician", "/", "#status", ".panel:has([href*=rectify])", following("0603"), PHONE, BOTH),
    Shot("log-card", "depot", "/aircraft/1/", ".page-head", ".identity", following("SK-1")),
    Shot("due-list", "depot", "/due/", ".figures", "tbody tr:nth-child(4)"),
    Shot("import", "administrator", "/imports/2/columns/", ".panel:has(table)", ".panel:has([name=kind])"),
    Shot("flying-plan", "analyst", "/studies/", CHART, CHART, following("Six months of flying")),
    Shot("stock", "analyst", "/studies/", ".lead", ".figures", following("Spares for a budget")),
]


def main() -> None:
    """Load a demo in each language, and photograph it."""
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the pictures to take; all by default")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the demos, so that the next run is quick")
    parser.add_argument("--chromium", default=shutil.which("chromium"), help="the browser's program")
    options = parser.parse_args()
    if unknown := set(options.names) - {shot.name for shot in SHOTS}:
        parser.error(f"There is no picture named {', '.join(sorted(unknown))}.")
    wanted = [shot for shot in SHOTS if shot.name in options.names or not options.names]
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=options.chromium)
        folder = Path(options.keep or scratch).resolve()
        for language in YEARS:
            if shots := [shot for shot in wanted if language in shot.languages]:
                photograph(browser, folder / language, language, shots)


def photograph(browser: Browser, home: Path, language: str, shots: list[Shot]) -> None:
    """Take these pictures from the demo in `home`, which is loaded first if it is new."""
    with Site(home) as site:
        server = site.serve("demo", "--years", YEARS[language], "--language", language)
        sign_ins = site.announced(server, r"(?s)Sign in as:(.*)To start afresh")[1]
        passwords = dict(re.findall(r"^  (\S+) +(\S+)", sign_ins, re.MULTILINE))
        for shot in shots:
            viewport = {"width": shot.width, "height": 2400}
            with browser.new_context(base_url=site.url, locale=language, viewport=viewport) as context:
                context.set_default_timeout(PATIENCE_MS)
                page = context.new_page()
                sign_in(page, shot.user, passwords[shot.user])
                take(page, shot).save(shot.file(language), optimize=True)
            print(shot.file(language).relative_to(ROOT))


def sign_in(page: Page, username: str, password: str) -> None:
    """Pass the sign-in page."""
    page.goto("/")
    page.fill("[name=username]", username)
    page.fill("[name=password]", password)
    page.press("[name=password]", "Enter")
    page.wait_for_selector("#content")


def take(page: Page, shot: Shot) -> Image.Image:
    """The cropped picture, under the demo's own "simulated data" badge."""
    page.goto(shot.path)
    if shot.prepare:
        shot.prepare(page)
    page.wait_for_load_state("networkidle")
    content = page.locator("main")
    column = content.bounding_box()
    first = content.locator(shot.first).first.bounding_box()
    last = content.locator(shot.last).first.bounding_box()
    clip = {
        "x": column["x"],
        "y": first["y"] - MARGIN,
        "width": column["width"],
        "height": last["y"] + last["height"] - first["y"] + 2 * MARGIN,
    }
    part = Image.open(BytesIO(page.screenshot(clip=clip))).convert("RGB")
    badge = Image.open(BytesIO(page.locator(".topbar > .badge").first.screenshot()))
    top = badge.height + MARGIN
    picture = Image.new("RGB", (part.width, top + part.height), part.getpixel((0, 0)))
    picture.paste(badge, (round(first["x"] - column["x"]), MARGIN))
    picture.paste(part, (0, top))
    # A palette makes the file about a third of the size.
    return picture.quantize(256, dither=Image.Dither.NONE)


if __name__ == "__main__":
    main()
