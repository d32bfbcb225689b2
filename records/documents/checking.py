from records.common.messages import Message
from records.documents import storage
from records.documents.models import Document
from records.errors import Refused


def verify_documents() -> int:
    """Check every attached file against its checksum, and return how many there are."""
    documents = list(Document.objects.order_by("pk").values_list("pk", "sha256"))
    for pk, sha256 in documents:
        if not storage.is_intact(sha256):
            message = Message(
                "document_altered", "The file of document %(number)s is missing or has been altered.", number=pk
            )
            raise Refused(message)
    return len(documents)
