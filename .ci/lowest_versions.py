"""Print pip constraints that pin each dependency of the library to its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [line for extra in ("netcdf", "excel", "dask") for line in project["optional-dependencies"][extra]]
for requirement in project["dependencies"] + extras:
    print(re.sub(r"(\[.*\])?>=", "==", requirement))
