import re
from pathlib import Path

import pytest

from comoga import InputError
from comoga.platform.rpc.link import Credentials, open_channel
from comoga.platform.serving.settings import Settings, variable


def settings(**stated):
    return Settings.from_environment({variable(name): str(value) for name, value in stated.items()})


def test_everything_is_on_loopback_by_default():
    assert settings().host == "127.0.0.1"
    assert settings(host="::1").address(80) == "[::1]:80"


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "gateway.example"])
def test_beyond_loopback_needs_a_token_unless_that_is_meant(host):
    with pytest.raises(InputError, match=r"set COMOGA_TOKEN, or COMOGA_ALLOW_NO_TOKEN=1"):
        settings(host=host, token=" ")
    assert settings(host=host, token="secret").credentials.token == "secret"
    assert settings(host=host, allow_no_token=1).credentials.token is None


def test_a_token_may_be_in_a_file_and_is_never_shown(tmp_path):
    (tmp_path / "token").write_text("hush\n")
    loaded = settings(token_file=tmp_path / "token", redis_url="redis://:hush@127.0.0.1")
    assert loaded.credentials.token == "hush"
    assert "hush" not in repr(loaded)
    (tmp_path / "token").write_text("\n")
    with pytest.raises(InputError, match="is empty"):
        settings(token_file=tmp_path / "token")


def test_every_bad_setting_is_named():
    with pytest.raises(InputError) as refusal:
        settings(grpc_port=70000, retention="a week", log_level="loud")
    named = [fault.where for fault in refusal.value.faults]
    assert named == ["COMOGA_GRPC_PORT", "COMOGA_RETENTION", "COMOGA_LOG_LEVEL"]


def test_half_of_tls_or_a_bad_certificate_is_refused(tmp_path):
    (tmp_path / "junk").write_text("junk")
    for stated, message in (
        ({"tls_cert": tmp_path / "junk"}, "both"),
        ({"tls_cert": tmp_path / "junk", "tls_key": tmp_path / "none"}, "COMOGA_TLS_KEY: cannot read"),
        ({"tls_cert": tmp_path / "junk", "tls_key": tmp_path / "junk"}, "PEM"),
    ):
        with pytest.raises(InputError, match=message):
            settings(**stated)


@pytest.mark.parametrize(
    "address", ["localhost", "http://localhost:1", "localhost:0", "a b:1", "localhost:70000"]
)
def test_an_address_is_a_host_and_a_port(address):
    with pytest.raises(InputError, match="HOST:PORT"):
        open_channel(address, Credentials())


def test_the_manual_has_every_setting():
    manual = (Path(__file__).parents[3] / "docs/how-to/operations.md").read_text(encoding="utf-8")
    wanted = {variable(name) for name in Settings.model_fields if name != "credentials"}
    assert wanted <= set(re.findall(r"COMOGA_\w+", manual))
