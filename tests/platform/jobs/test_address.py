import ssl

import pytest
from kombu import Connection

from comoga.errors import InputError
from comoga.platform.jobs.address import StoreAddress


@pytest.mark.parametrize(
    "url",
    [
        "redis://me:p%40ss%2F@127.0.0.1:7000/3?socket_timeout=30&retry_on_timeout=true",
        "rediss://127.0.0.1:7000?db=3&username=me&password=p%40ss%2F",
        "sentinel://me:p%40ss%2F@127.0.0.1:7000,127.0.0.1:7001/main/3",
    ],
)
def test_celery_is_given_the_same_server_and_login(url):
    broker = Connection(StoreAddress.parse(url).broker_url)
    assert (broker.hostname, broker.port, broker.virtual_host) == ("127.0.0.1", 7000, "3")
    assert (broker.userid, broker.password) == ("me", "p@ss/")


def test_certificates_are_checked_unless_the_url_says_otherwise():
    checked = StoreAddress.parse("rediss://127.0.0.1").tls_options
    assert (checked["ssl_cert_reqs"], checked["ssl_check_hostname"]) == (ssl.CERT_REQUIRED, True)
    assert StoreAddress.parse("rediss://127.0.0.1?ssl_cert_reqs=none").tls_options["ssl_cert_reqs"] == 0


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("redis://:hush@127.0.0.1?socket_timout=3", 'Did you mean "socket_timeout"'),
        ("redis://:hush@127.0.0.1?socket_timeout=soon", "socket_timeout"),
        ("sentinel://:hush@127.0.0.1:26379", "HOST:PORT/MASTER"),
        ("http://:hush@127.0.0.1", "redis://"),
    ],
)
def test_a_bad_url_is_refused_without_its_password(url, message):
    with pytest.raises(InputError, match=f"COMOGA_REDIS_URL: .*{message}") as refusal:
        StoreAddress.parse(url)
    assert "hush" not in str(refusal.value)
