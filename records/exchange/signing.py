"""This site's Ed25519 key, with which it signs every file that it writes once it has one."""

from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from django.conf import settings
from filelock import FileLock

from records.common.messages import Message
from records.errors import Refused
from records.exchange import archive

# Signed with the digest, so that a signature which the key made for anything else is none for a file.
PURPOSE = b"zsl-exchange\n"


class SiteKey:
    """A private key, and its `public` key in hexadecimal."""

    def __init__(self, private: Ed25519PrivateKey) -> None:
        self._private = private
        self.public = private.public_key().public_bytes_raw().hex()

    def sign(self, digest: bytes) -> archive.Signature:
        """The signature of a file with this digest."""
        return archive.Signature(self.public, self._private.sign(PURPOSE + digest).hex(), digest)


def key_path() -> Path:
    """Outside the database and the attached files, so that no backup can sign as this site."""
    return settings.ZSL_HOME / "signing-key"


def site_key() -> SiteKey | None:
    """This site's key, if it has made one. One that cannot be read is refused, or files would go out unsigned."""
    try:
        private = serialization.load_pem_private_key(key_path().read_bytes(), None)
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError, UnsupportedAlgorithm):
        private = None
    if not isinstance(private, Ed25519PrivateKey):
        message = Message(
            "signing_key_unreadable",
            "This site's signing key, %(path)s, cannot be read. Put a copy back, or delete it and make another.",
            path=key_path(),
        )
        raise Refused(message)
    return SiteKey(private)


def make_site_key() -> SiteKey:
    """Make this site's key, unless it has one."""
    settings.ZSL_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    with FileLock(key_path().with_suffix(".lock")):
        if present := site_key():
            return present
        private = Ed25519PrivateKey.generate()
        plain = serialization.NoEncryption()
        with archive.replacing(key_path()) as file:
            file.write(private.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, plain))
    return SiteKey(private)


def is_genuine(signature: archive.Signature) -> bool:
    """Whether the key that it names made it, for these very bytes."""
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(signature.key))
        key.verify(bytes.fromhex(signature.value), PURPOSE + signature.digest)
    except (InvalidSignature, ValueError):
        return False
    return True


def grouped(key: str) -> str:
    """A public key in groups of eight, to be read out and compared."""
    return " ".join(key[start : start + 8] for start in range(0, len(key), 8))
