"""Debian's slapd, started by the tests on 127.0.0.1 with a certificate authority of its own."""

import ipaddress
import select
import shutil
import socket
import subprocess
import threading
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from importlib.util import find_spec

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.processes import eventually, free_port

SLAPD = shutil.which("slapd") or shutil.which("/usr/sbin/slapd")
BASE = "dc=example,dc=org"
READER, MANAGER = f"cn=reader,{BASE}", f"cn=manager,{BASE}"
SECRET = "zażółć directory secret"
CONFIGURATION = """
include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
include /etc/ldap/schema/nis.schema
# Just enough of Active Directory's schema.
attributetype ( 1.2.840.113556.1.4.221 NAME 'sAMAccountName' EQUALITY caseIgnoreMatch SYNTAX {syntax}.15 )
attributetype ( 1.2.840.113556.1.4.2 NAME 'objectGUID' EQUALITY octetStringMatch SYNTAX {syntax}.40 )
attributetype ( 1.2.840.113556.1.4.8 NAME 'userAccountControl' EQUALITY integerMatch SYNTAX {syntax}.27 )
attributetype ( 1.2.840.113556.1.4.159 NAME 'accountExpires' EQUALITY integerMatch
  ORDERING integerOrderingMatch SYNTAX {syntax}.27 )
objectclass ( 1.2.840.113556.1.5.9 NAME 'user' SUP top AUXILIARY
  MAY ( sAMAccountName $ objectGUID $ userAccountControl $ accountExpires ) )
modulepath /usr/lib/ldap
moduleload back_mdb
TLSCertificateFile {folder}/server.pem
TLSCertificateKeyFile {folder}/server.key
# As Active Directory does, it takes a name with no password for an anonymous bind.
allow bind_anon_dn
database mdb
dbnosync
suffix "{base}"
rootdn "{manager}"
rootpw manager
directory {folder}
access to attrs=userPassword by ssf=128 anonymous auth by * none
access to * by dn.exact="{reader}" read by * auth
"""

needs_slapd = pytest.mark.skipif(not (SLAPD and find_spec("ldap")), reason="slapd or python-ldap is not installed")


def certificates(folder):
    """Write ca.pem, and with it server.pem and server.key for 127.0.0.1."""
    ca_key, key = ec.generate_private_key(ec.SECP256R1()), ec.generate_private_key(ec.SECP256R1())
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    now = datetime.now(UTC)
    for name, subject_key, extension in ("ca", ca_key, x509.BasicConstraints(True, None)), ("server", key, address):
        builder = x509.CertificateBuilder(
            issuer_name=x509.Name.from_rfc4514_string("CN=ca"),
            subject_name=x509.Name.from_rfc4514_string(f"CN={name}"),
            public_key=subject_key.public_key(),
            serial_number=x509.random_serial_number(),
            not_valid_before=now - timedelta(days=1),
            not_valid_after=now + timedelta(days=1),
        )
        certificate = builder.add_extension(extension, critical=True).sign(ca_key, hashes.SHA256())
        (folder / f"{name}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    (folder / "server.key").write_bytes(key.private_bytes(*form))


class Slapd:
    """A running server, and its manager's connection."""

    def __init__(self, folder):
        self.folder, self.ports = folder, (free_port(), free_port())
        self.url, self.tls_url = f"ldap://127.0.0.1:{self.ports[0]}", f"ldaps://127.0.0.1:{self.ports[1]}"
        certificates(folder)
        values = {"base": BASE, "manager": MANAGER, "reader": READER, "syntax": "1.3.6.1.4.1.1466.115.121.1"}
        (folder / "slapd.conf").write_text(CONFIGURATION.format(folder=folder, **values))
        command = [SLAPD, "-d", "none", "-f", folder / "slapd.conf", "-h", f"{self.url} {self.tls_url}"]
        with (folder / "log").open("wb") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log)
        self.added = []

    def set_up(self):
        import ldap

        eventually(self._listens)
        self.manager = ldap.initialize(self.url)
        self.manager.simple_bind_s(MANAGER, "manager")
        self.add(BASE, objectClass=["dcObject", "organization"], o="Example")
        self.add(READER, objectClass="person", sn="reader", userPassword=SECRET)
        self.added.clear()

    def _listens(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        with suppress(OSError), closing(socket.create_connection(("127.0.0.1", self.ports[1]))):
            return True

    def settings(self, **changed):
        """The value of `ZSL_LDAP` for this server."""
        usual = {"urls": [self.url], "kind": "openldap", "base": BASE, "bind_dn": READER, "bind_password": SECRET}
        return usual | {"ca_file": str(self.folder / "ca.pem"), "user_filter": "", "timeout": 30} | changed

    def add(self, dn, **attributes):
        self.manager.add_s(dn, [(name, _encoded(value)) for name, value in attributes.items()])
        self.added.append(dn)
        return dn

    def person(self, name, cn=None, **more):
        usual = {"objectClass": "inetOrgPerson", "uid": name, "sn": name, "userPassword": SECRET}
        return self.add(f"cn={cn or name},{BASE}", **usual | more)

    def group(self, name, *members):
        return self.add(f"cn={name},{BASE}", objectClass="groupOfNames", member=[MANAGER, *members])

    def change(self, dn, **attributes):
        import ldap

        self.manager.modify_s(dn, [(ldap.MOD_REPLACE, name, _encoded(value)) for name, value in attributes.items()])

    def delete(self, dn):
        self.manager.delete_s(dn)
        self.added.remove(dn)

    def empty(self):
        for dn in self.added[::-1]:
            self.delete(dn)


def _encoded(value):
    values = value if isinstance(value, list) else [value]
    return [one if isinstance(one, bytes) else str(one).encode() for one in values]


@contextmanager
def falling_silent(port, after_bytes):
    """The port of a relay to a server's `port` that passes on only so much of its answers."""

    def relay():
        left = after_bytes
        with suppress(OSError), listener.accept()[0] as near, socket.create_connection(("127.0.0.1", port)) as far:
            while not over.is_set():
                for ready in select.select([near, far], [], [], 0.05)[0]:
                    if not (data := ready.recv(2**16)):
                        return
                    if ready is near:
                        far.sendall(data)
                    else:
                        near.sendall(data[:left])
                        left = max(0, left - len(data))

    over = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, daemon=True).start()
        try:
            yield listener.getsockname()[1]
        finally:
            over.set()


@contextmanager
def running(folder):
    server = Slapd(folder)
    try:
        server.set_up()
        yield server
    finally:
        server.process.kill()
        server.process.wait()
