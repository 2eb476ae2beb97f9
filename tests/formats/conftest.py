import importlib.util
import itertools
import sys
import warnings

import pytest

import fapcore


@pytest.fixture
def tables(tmp_path):
    """Reads a new folder of the named tables, in which a bar ends a line, and gives its problem.

    The doubts are in `problem.reading`, and raise no warning.
    """
    numbers = itertools.count()

    def read(options=None, **texts):
        folder = tmp_path / f"net{next(numbers)}"
        folder.mkdir()
        for name, text in texts.items():
            (folder / f"{name}.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return fapcore.read(folder, **options or {})

    return read


@pytest.fixture(scope="module")
def referee(data):
    spec = importlib.util.spec_from_file_location("referee", data.parent / "tools/check_plan.py")
    sys.modules["referee"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
