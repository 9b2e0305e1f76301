from itertools import count
from typing import NamedTuple

import pytest

from road_eia_gis.report.refresh import refresh
from tests.refresh.small_reports import RELEASE_020, WordFile, write_small_report


class Outcome(NamedTuple):
    document: WordFile
    changes: list

    def listed(self, action):
        """The old texts, or else the new ones, of the changes with this action."""
        return [change.old or change.new for change in self.changes if change.action == action]


@pytest.fixture(scope="session")
def editions(tmp_path_factory):
    """The paths of the small reports, by language and by edition: `old`, `0.2.0` or `new`."""
    paths = {}
    for language in ("en", "zh"):
        paths[language, "0.2.0"] = RELEASE_020 / f"{language}.docx"
        for edition in ("old", "new"):
            paths[language, edition] = write_small_report(tmp_path_factory.mktemp(edition), language, edition)
    return paths


@pytest.fixture
def refreshed(editions, tmp_path):
    """Save an edited file, and refresh it against the new edition in a language, or another report."""
    numbers = count()

    def save_and_refresh(mine, language="zh", report=None):
        number = next(numbers)
        results = (report or editions[language, "new"]).parent
        out = tmp_path / f"refreshed-{number}.docx"
        changes, _ = refresh(mine.save(tmp_path / f"mine-{number}.docx"), results, out)
        return Outcome(WordFile(out), changes)

    return save_and_refresh


@pytest.fixture(params=["old", "0.2.0"])
def mine(request, editions):
    """The old Chinese report, as it is written now and as 0.2.0 wrote it."""
    return WordFile(editions["zh", request.param])
