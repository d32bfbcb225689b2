from django.utils.translation import gettext as _

from records.errors import Refused


class Unavailable(Refused):
    """The directory gave no usable answer. `cause` is for the log and the command, and not for whoever signs in."""

    code = "directory_unavailable"

    def __init__(self, cause: str) -> None:
        self.cause = cause
        super().__init__(_("The directory is not answering, so your password could not be checked. Try again soon."))


class NotAdmitted(Refused):
    """The password is right, but its owner gets no access here."""

    code = "not_admitted"
