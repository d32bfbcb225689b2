import time

from django.conf import settings
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext as _

from records.common.web.access import actor
from records.common.web.panels import panel
from records.entry.menu import form_url
from records.journal.models import Head
from records.offline.forms import OFFLINE_FORMS


@panel("topbar", order=90)
def outbox_button(request: HttpRequest) -> str:
    """Draw the outbox's button and the warning on signing out, with what the scripts need to know."""
    user = actor(request)
    site = {
        "user": user.username,
        "mayRecord": user.may_record,
        "drawnAt": round(time.time() * 1000),
        "asOf": Head.read().number,
        "zone": settings.TIME_ZONE,
        "posted": request.method == "POST",
        "csrfCookie": settings.CSRF_COOKIE_NAME,
        "offlineForm": next((slug for slug in OFFLINE_FORMS if form_url(slug) == request.path), None),
        "urls": {
            "page": reverse("offline"),
            "contact": reverse("offline-contact"),
            "send": reverse("offline-send"),
            "worker": reverse("service-worker"),
            "signIn": reverse("sign-in"),
            "signOut": reverse("sign-out"),
        },
        "words": _words(),
    }
    return render_to_string("offline/topbar.html", {"site": site})


def _words() -> dict[str, str]:
    return {
        "unreachable": _("No connection to the server."),
        "signedOut": _("Your session has ended."),
        "changed": _("The records have changed."),
        "unsent": _("Entries made on this device are not counted in this status."),
        "old": _("This page is old."),
        "stale": _("The status shown is from {time} ({age}), and may no longer be true."),
        "reload": _("Reload"),
        "signIn": _("Sign in"),
        "workOffline": _("Work offline"),
        "restored": _("What you typed at {time} is back in the form. It is not saved yet."),
        "offered": _("You filled in this form at {time}, and did not save it."),
        "maybeSaved": _("It was sent once, and may have arrived. Sent again unchanged, it is never stored twice."),
        "partlySaved": _("An earlier version of it was saved. Check the records before you save this one."),
        "wasSaved": _("What you sent from this form at {time} was saved."),
        "chooseFile": _("Choose the file again."),
        "restore": _("Bring it back"),
        "discard": _("Discard"),
        "notKept": _("This browser has no room to keep what you type. Do not leave the page before you have saved."),
        "notSent": _(
            "The server is busy or out of reach. What you typed is still here: save again in a moment. "
            "Sent again unchanged, it is never stored twice."
        ),
        "queued": _("The entry is in the outbox, and goes by itself when the server can be reached."),
        "sent": _("The entry has been sent. The outbox shows what became of it."),
        "seeOutbox": _("Outbox"),
        "another": _("Enter another"),
        "outboxCount": _("Outbox: {count}"),
        "draftCount": _("To put right: {count}"),
        "emptyOutbox": _("Nothing is waiting."),
        "waiting": _("Waiting to be sent"),
        "saved": _("Saved"),
        "draft": _("Refused, and kept as a draft"),
        "putRight": _("Put it right"),
        "trouble": _("The server could not take this entry (error {status}). It is kept, and is tried again."),
        "reallyDiscard": _("This entry has not been saved. Discard it for good?"),
        "unanswered": _("no answer"),
    }
