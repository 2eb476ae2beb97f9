# shellcheck shell=bash
# Sourced by the other scripts. PYTHON names the interpreter that makes the environments.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export PIP_DISABLE_PIP_VERSION_CHECK=1

step() { printf '\n== %s\n' "$*"; }

# enter FOLDER [INTERPRETER]: activate a virtual environment, making it first if need be.
enter() {
    [ -x "$1/bin/python" ] || "${2:-${PYTHON:-python3}}" -m venv "$1"
    # shellcheck disable=SC1091
    source "$1/bin/activate"
}

# develop EXTRAS: enter the development environment, and compile the present source into it.
develop() {
    step "install"
    enter "${FAPCORE_VENV:-.venv}"
    python -m pip install --quiet --editable ".[$1]"
}

# Sets `scratch` to a new folder that goes when the script ends.
make_scratch() {
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
}

# requirements build|run|EXTRA...: what pyproject.toml asks for, one a line.
requirements() {
    python - "$@" <<'PYTHON'
import re, sys, tomllib
with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
project = settings["project"]
lists = {"build": settings["build-system"]["requires"], "run": project["dependencies"]}
lists |= project["optional-dependencies"]
names = sys.argv[1:]
for name in names:
    for line in lists[name]:
        if own := re.fullmatch(r"fapcore\[(.*)]", line):
            names += own[1].split(",")
        else:
            print(line)
PYTHON
}
