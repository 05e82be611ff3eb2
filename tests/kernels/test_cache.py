"""The cache of compiled code, on a copy of the decorators with two small kernels."""

import os
import shutil
import subprocess
import sys

import pytest

from railtraction._kernels import jit


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "kernels"
    folder.mkdir()
    shutil.copy(jit.__file__, folder)
    (folder / "callee.py").write_text("from kernels.jit import kernel\n@kernel\ndef inner(): return 1\n")
    caller = "from kernels.callee import inner\nfrom kernels.jit import kernel\n@kernel\ndef outer(): return inner()\n"
    (folder / "caller.py").write_text(caller)
    return folder


def call(package, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", "from kernels.caller import outer; print(outer())"]
    done = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True)
    return int(done.stdout), done.stderr


def test_a_change_to_a_callee_in_another_file_is_seen(package):
    value, notice = call(package)
    assert (value, notice.count("compiling")) == (1, 1)
    assert call(package) == (1, "")
    callee = package / "callee.py"
    callee.write_text(callee.read_text().replace("return 1", "return 2"))
    assert call(package)[0] == 2


def test_a_damaged_cache_is_made_again(package):
    call(package)
    for path in package.glob("__pycache__/*.nb?"):
        path.write_bytes(b"broken")
    assert call(package)[0] == 1
    assert call(package) == (1, "")


@pytest.mark.skipif(sys.platform == "win32", reason="the user's cache folder cannot be moved by a variable")
def test_it_works_where_nothing_can_be_written(package):
    blocked = package / "__pycache__"
    blocked.write_text("A file in place of a folder stops even root.")
    value, notice = call(package, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert value == 1
    assert "NUMBA_CACHE_DIR" in notice
