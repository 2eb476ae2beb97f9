import random
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def data():
    """The folder of public instances, which is kept outside the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances are not in ../shared/data")
    return folder


@pytest.fixture(autouse=True)
def repeatable_seeds(monkeypatch):
    """A solve that is given no seed draws the same ones in every run of a test."""
    draws = SimpleNamespace(randbits=random.Random(0).getrandbits)
    monkeypatch.setattr("fapcore._engine.run.secrets", draws)
