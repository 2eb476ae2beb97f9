"""The examples in the pages on formats and the model are true."""

import re
from pathlib import Path

from fapcore import read

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)
    assert found
    return found


def test_the_sample_files_read(saved):
    for text in blocks("formats.md", "(?:csv|json)"):
        assert read(saved(text)).num_links == 3


def test_the_builder_and_network_examples_run():
    for page in "model.md", "networks.md":
        exec("\n".join(blocks(page, "python")), {})
