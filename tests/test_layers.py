"""What import-linter and mypy are meant to forbid."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Those of named tuples, pint, numba and Python itself.
FOREIGN = {"_replace", "_asdict", "_make", "_fields", "_units", "_REGISTRY", "_getframe"}
FOREIGN |= {"_reduce", "_rebuild", "_module_pass_manager", "_pass_builder", "_data_layout", "_dynamic_globals"}
FOREIGN |= {"_ensure_finalized", "_get_module_for_linking"}


def test_no_package_reads_an_underscore_attribute_of_another():
    strangers = []
    for package in (ROOT / "src/railtraction").iterdir():
        nodes = [(path, node) for path in package.rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]
        own = {node.name for _, node in nodes if isinstance(node, ast.FunctionDef)} | FOREIGN
        stored = [node for _, node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
        own |= {getattr(node, "attr", None) or getattr(node, "id", None) for node in stored}
        strangers += [
            f"{path.relative_to(ROOT)}:{node.lineno} {ast.unparse(node)}"
            for path, node in nodes
            if isinstance(node, ast.Attribute)
            and node.attr.startswith("_")
            and not node.attr.startswith("__")
            and node.attr not in own
            and ast.unparse(node.value) not in ("self", "super()")
        ]
    assert not strangers


MISSPELT = """
from railtraction import Stop
from railtraction._kernels.motion.tables import Steps
from railtraction._model import si

def slips(stop: Stop, steps: Steps) -> None:
    print(si(stop).dwell + steps[0].speed + steps["speed"] + steps[1:][0]["speed"])
    print(si(stop).dwel)
    print(steps[0].sped)
    print(steps["sped"])
    print(steps[1:][0]["sped"])
    print(si(stop).dwell + "s")
"""
ANSWERS = """
from typing import assert_type
import xarray as xr
import railtraction as rt
from railtraction.units import Quantity

def ask(law: rt.resistance.Davis, speeds: xr.DataArray) -> None:
    assert_type(law.force("80 km/h", rt.Q("80 t")), Quantity)
    assert_type(law.force(speeds, rt.Q("80 t")), xr.DataArray)
    assert_type(law.force("80 km/h", speeds), xr.DataArray)
    assert_type(rt.adhesion.Nouvion(0.33).coefficient("80 km/h"), float)
    assert_type(rt.adhesion.Nouvion(0.33).coefficient(speeds), xr.DataArray)
"""


def test_mypy_refuses_a_misspelt_field_or_column_and_types_an_answer(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "slips.py").write_text(MISSPELT)
    (tmp_path / "answers.py").write_text(ANSWERS)
    command = [sys.executable, "-m", "mypy", "src", *tmp_path.glob("*.py")]
    report = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert {int(line.split(":")[1]) for line in report.splitlines() if "slips.py" in line} == {8, 9, 10, 11, 12}, report
    assert "answers.py" not in report, report
