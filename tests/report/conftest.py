import pytest


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.html"


@pytest.fixture(autouse=True)
def no_explanation(monkeypatch, request):
    """An explanation starts a process, which only its own test needs."""
    if "explanation" not in request.node.name:
        monkeypatch.setattr("fapcore._report.details.report_paragraphs", lambda problem: [])
