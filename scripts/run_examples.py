"""Run the README's examples on the installed package, in a folder outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOLVE = ["solve", "examples/tactical-200.ctr", "--time-limit", "1", "-o", "plan.csv"]
CHECK = ["check", "examples/tactical-200.ctr", "plan.csv"]
DESCRIBE = "import fapcore; print(fapcore.__file__, fapcore.simd_path())"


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
            [sys.executable, "-c", "\n".join(blocks)],
        ):
            subprocess.run(arguments, cwd=folder, check=True, env=os.environ | {"PYTHONPATH": ""})
    print(f"the command and {len(blocks)} Python blocks of the README ran")


if __name__ == "__main__":
    main()
