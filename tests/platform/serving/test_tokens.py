import pytest

from comoga.errors import InputError
from comoga.platform.serving.tokens import Caller, callers_by_token


def read(tmp_path, text, admin="sesame"):
    (tmp_path / "tokens.toml").write_bytes(text.encode())
    return callers_by_token(admin, None, tmp_path / "tokens.toml")


def test_a_file_saved_on_windows_is_read(tmp_path):
    callers = read(tmp_path, '\ufeff[north]\r\ntoken = "hush"\r\nscope = "submit"\r\nmax_jobs = 3\r\n')
    assert callers == {
        "sesame": Caller("admin", "admin", "admin"),
        "hush": Caller("north", "submit", "north", 3),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[a]\ntoken = "hush"\nscope = "sumbit"', 'Did you mean "submit"'),
        ('[a]\ntoken = "hush"\nscope = "read"\nmax_job = 1', 'Did you mean "max_jobs"'),
        ('[a]\ntoken = "hush"\nscope = "submit"\nclient = "*"', "Only scope read"),
        (
            '[a]\ntoken = "hush"\nscope = "read"\n[b]\ntoken = "hush"\nscope = "admin"',
            "a and b have the same",
        ),
        ('[a]\ntoken = "hush hush"\nscope = "read"', "without spaces"),
        ('[a]\ntoken = ""\nscope = "read"', "printable ASCII"),
        ('a = "hush"', "must be a table"),
        ("[a]\ntoken = hush", "is not TOML"),
    ],
)
def test_a_fault_is_named_and_no_token_is_shown(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(tmp_path, text)
    assert "hush" not in str(refusal.value)


def test_named_tokens_need_the_services_own(tmp_path):
    with pytest.raises(InputError, match="set COMOGA_TOKEN too"):
        read(tmp_path, "", admin=None)
