import re
from pathlib import Path

import pandas as pd
import pytest

import railtraction as rt
from railtraction.__main__ import main

FILES = Path(__file__).parent / "io/files"
TRAIN, ROUTE = str(FILES / "railtoolkit_train.yaml"), str(FILES / "railtoolkit_path.yaml")


def test_the_demo_prints_times_and_energy(capsys):
    run = rt.simulate(rt.examples.regional_train(), rt.examples.valley_line())
    assert main(["demo"]) == 0
    printed = capsys.readouterr().out
    assert f"({run.time.m_as('s'):.1f} s)" in printed
    assert f"{run.energy.net.m_as('kWh'):.1f} kWh" in printed
    assert "Robledo" in printed


def test_run_writes_a_plot_and_a_table(tmp_path):
    assert main(["run", TRAIN, ROUTE, "--plot", str(tmp_path / "run.png"), "--csv", str(tmp_path / "run.csv")]) == 0
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv(tmp_path / "run.csv")["position [m]"].iloc[[0, -1]].tolist() == [9000, 2000]


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", ROUTE, TRAIN],
        ["run", TRAIN, "missing.yaml"],
        ["run", TRAIN, ROUTE, "--route-id", "up"],
        ["run", TRAIN, ROUTE, "--csv", ROUTE],
        ["demo", "--plot", "run.docx"],
        ["demo", "--csv", "missing/folder/run.csv"],
        ["run", TRAIN],
        [],
    ],
)
def test_a_users_error_is_one_line(arguments, capsys):
    try:
        status = main(arguments)
    except SystemExit as stopped:
        status = stopped.code
    assert status != 0
    assert re.fullmatch(r"error: .+\n", capsys.readouterr().err)


def test_the_readmes_python_examples_run():
    examples = re.findall(
        r"```python\n(.*?)```", (Path(__file__).parents[1] / "README.md").read_text("utf-8"), re.DOTALL
    )
    names = {}
    exec("\n".join(examples), names)
    assert names["run"].distance.m_as("km") == 32
