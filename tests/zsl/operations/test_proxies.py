from ipaddress import ip_network

import pytest

from zsl.operations.proxies import client_address


@pytest.mark.parametrize(
    ("peer", "forwarded", "client"),
    [
        ("127.0.0.1", "192.0.2.7", "192.0.2.7"),
        ("::ffff:127.0.0.1", "2001:db8::7", "2001:db8::7"),
        ("127.0.0.1", "192.0.2.1, 192.0.2.7, 10.1.1.1", "192.0.2.7"),
        ("192.0.2.9", "192.0.2.7", "192.0.2.9"),
        ("127.0.0.1", "192.0.2.7, unknown", "127.0.0.1"),
        ("", "192.0.2.7", ""),
    ],
)
def test_only_a_trusted_proxy_is_believed(settings, peer, forwarded, client):
    settings.ZSL_TRUSTED_PROXIES = [ip_network("127.0.0.1"), ip_network("10.0.0.0/8")]
    assert client_address(peer, forwarded) == client
