"""What `import railtraction as rt` offers."""

import importlib
import pkgutil
import subprocess
import sys

import pytest

import railtraction as rt

PACKAGES = [package.name for package in pkgutil.iter_modules(rt.__path__) if not package.name.startswith("_")]


@pytest.mark.parametrize("name", PACKAGES)
def test_every_package_is_an_attribute_and_has_what_it_lists(name):
    package = importlib.import_module(f"railtraction.{name}")
    assert name in rt.__all__
    assert getattr(rt, name) is package
    assert all(hasattr(package, member) for member in package.__all__)


def test_a_new_process_finds_every_name_and_every_law():
    script = """
import railtraction as rt
laws = rt.catalogue.records()
assert all(hasattr(rt, name) and name in dir(rt) for name in rt.__all__)
assert laws == rt.catalogue.records()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
