"""Run the README and every template on the installed package, outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOLVE = ["solve", "examples/tactical-200.ctr", "--time-limit", "1", "-o", "plan.csv"]
CHECK = ["check", "examples/tactical-200.ctr", "plan.csv"]
DESCRIBE = "import fapcore; print(fapcore.__file__, fapcore.simd_path())"
TEMPLATES = ["tactical", "cellular", "wifi", "repeaters", "microphones", "fpv", "pci"]


def template_commands(name: str) -> list[list[str]]:
    """A new user's first steps, with the report if its extra is installed."""
    network, plan = f"new-{name}", f"{name}.csv"
    report = ["--report", f"{name}.html"] if find_spec("matplotlib") else []
    return [
        ["new", name, network],
        ["solve", network, "--time-limit", "1", "-o", plan, *report],
        ["check", network, plan],
    ]


def main() -> None:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```", readme, re.MULTILINE | re.DOTALL)
    command = Path(sysconfig.get_path("scripts"), "fapcore")
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "examples", Path(folder, "examples"))
        for arguments in (
            [sys.executable, "-c", DESCRIBE],
            [command, *SOLVE],
            [command, *CHECK],
            *([command, *words] for name in TEMPLATES for words in template_commands(name)),
            [sys.executable, "-c", "\n".join(blocks)],
        ):
            subprocess.run(arguments, cwd=folder, check=True, env=os.environ | {"PYTHONPATH": ""})
    print(
        f"the command, {len(TEMPLATES)} templates and {len(blocks)} Python blocks of the README ran"
    )


if __name__ == "__main__":
    main()
