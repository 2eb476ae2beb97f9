"""The manual's examples run as they are written."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from fapcore._cli import main

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    "README.md",
    *(f"docs/{name}.md" for name in ("tutorial", "api", "networks", "reading", "served")),
]
HOW_TO = sorted(f"docs/how-to/{page.name}" for page in (ROOT / "docs" / "how-to").glob("*.md"))


def run_command(line):
    words = shlex.split(line, comments=True)
    end = next((i for i, word in enumerate(words) if word in (">", "|")), len(words))
    done = CliRunner().invoke(main, words[1:end], catch_exceptions=False)
    stated = re.search(r"# exit status (\d)", line)
    assert done.exit_code == (int(stated[1]) if stated else 0), f"{line}\n{done.output}"
    if words[end : end + 1] == [">"]:
        Path(words[end + 1]).write_bytes(done.stdout_bytes)


@pytest.mark.parametrize("page", [*PAGES, *HOW_TO])
def test_the_examples_on_a_page_run_in_order(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if language == "python":
            exec(compile(code, page, "exec"), names)
            continue
        for line in code.replace("\\\n", " ").splitlines():
            if (command := line.strip().removeprefix("$ ")).startswith("fapcore "):
                run_command(command)


def test_every_option_is_documented():
    page = (ROOT / "docs" / "cli.md").read_text("utf-8")
    for name, command in main.commands.items():
        assert f"## {name}" in page
        flags = [p.opts[-1] for p in command.params if p.opts[-1].startswith("--")]
        assert [flag for flag in flags if not re.search(f"{flag}[` ]", page)] == []
