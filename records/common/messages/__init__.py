"""Messages that keep a code and their values, so that a stored one can be worded for whoever reads it."""

from records.common.messages.storing import Stored, stored, translate
from records.common.messages.wording import Joined, Message, Sentence

__all__ = ["Joined", "Message", "Sentence", "Stored", "stored", "translate"]
