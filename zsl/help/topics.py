"""Which part of the manual the Help button of each page opens."""

from django.urls import reverse

from records.home.screens import Screen
from zsl.help import manual

TECHNICIAN = "guides/technician.md"
# A page, or a section of one, and how the addresses that it explains begin. The longest match counts.
TOPICS = {
    manual.INDEX: "/help/",
    TECHNICIAN: "/record/ /aircraft/ /search/ /account/ /offline/",
    f"{TECHNICIAN}#log-flights": "/record/flights/ /record/totals/",
    f"{TECHNICIAN}#deal-with-a-defect": "/defects/ /record/defect/ /record/defer/ /record/trace/ /record/rectify/",
    f"{TECHNICIAN}#change-a-device": "/record/failure/ /record/swap/ /record/install/ /record/remove/ /record/rob/",
    f"{TECHNICIAN}#do-scheduled-work": "/work-cards/ /record/maintenance/",
    f"{TECHNICIAN}#correct-a-slip": "/events/",
    f"{TECHNICIAN}#when-a-form-stops-you": "/quality/drafts/",
    f"{TECHNICIAN}#attach-a-document": "/documents/",
    "guides/depot.md#repair-a-device": "/store/ /record/diagnosis/ /record/parts/ /record/repair/ /record/acceptance/",
    "guides/depot.md#read-a-log-card": "/devices/",
    "guides/depot.md#receive-a-used-item": "/record/receive- /record/earlier-work/",
    "guides/depot.md#work-the-due-list": "/due/",
    "guides/depot.md#follow-a-bulletin": "/bulletins/",
    "guides/depot.md#month-end": "/quality/ /audit/",
    "guides/analyst.md": "/missions/ /failures/ /forecast/ /api/docs/",
    "guides/analyst.md#read-readiness": "/readiness/",
    "guides/planner.md": "/studies/",
    "guides/setting-up.md#keep-the-catalogue": "/admin/",
    "guides/setting-up.md#let-people-in": "/admin/records/user/ /admin/records/grant/",
    "guides/setting-up.md#import-your-history": "/imports/",
    "reference/exchange.md": "/exchange/",
    "operations/running.md": "/jobs/",
}
OWN_GUIDES = {
    Screen.UNIT: TECHNICIAN,
    Screen.DEPOT: "guides/depot.md",
    Screen.ANALYST: "guides/analyst.md",
    Screen.ADMINISTRATOR: "guides/setting-up.md",
}


def topic(path: str, screen: Screen) -> str:
    """The page or section that explains an address, or else the guide to the reader's own work."""
    found, matched = OWN_GUIDES[screen], ""
    for target, beginnings in TOPICS.items():
        for beginning in beginnings.split():
            if path.startswith(beginning) and len(beginning) > len(matched):
                found, matched = target, beginning
    return found


def help_url(target: str, language: str) -> str:
    """The address of a page or section, in the reader's language where it has been translated."""
    name, _mark, anchor = target.partition("#")
    translated = manual.in_language(name, language)
    if anchor and translated != name:
        # A translation has the same sections in the same order.
        anchors = [section.anchor for section in manual.page(name).sections]
        anchor = manual.page(translated).sections[anchors.index(anchor)].anchor
    url = reverse("help", args=[translated])
    return f"{url}#{anchor}" if anchor else url
