import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

USE = """
from comoga.jit.compiling import announcing
from comoga.sample.outer import outer
with announcing(lambda: print("compiling")):
    print(outer())
"""


def test_a_change_to_a_called_function_in_another_file_is_compiled(tmp_path):
    package = tmp_path / "sample"
    package.mkdir()
    (package / "outer.py").write_text(
        "from comoga.jit.compiling import kernel\nfrom comoga.sample.inner import inner\n"
        "@kernel\ndef outer():\n    return inner()\n"
    )

    def run(answer):
        (package / "inner.py").write_text(
            f"from comoga.jit.compiling import step\n@step\ndef inner():\n    return {answer}\n"
        )
        script = f"import comoga; comoga.__path__.append({str(tmp_path)!r})\n{USE}"
        environment = os.environ | {"COMOGA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    assert run(1) == ["compiling", "1"]
    assert run(1) == ["1"]
    assert run(22) == ["compiling", "22"]
