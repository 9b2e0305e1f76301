"""A report of version 0.2.0, to which an author added a paragraph and a sentence, can still be refreshed."""

from pathlib import Path

import pytest

import road_eia_gis as eia
from road_eia_gis.report.refresh import refresh
from tests.report.reading import body_text, document_rows, paragraphs

RELEASE = Path(__file__).parent / "release020"


@pytest.mark.slow
def test_the_authors_words_survive_and_the_rest_is_as_it_is_written_today(tmp_path):
    edited = RELEASE / "edited_report.docx"
    today = tmp_path / "results" / "report.docx"
    refreshed = tmp_path / "refreshed.docx"
    eia.run(RELEASE / "project.toml", today.parent, "scoping,noise,air,report", jobs=1)
    changes = refresh(edited, today.parent, refreshed).changes

    assert "本段由编制单位补写，刷新时不得改动。" in paragraphs(refreshed)
    (with_sentence,) = (text for text in paragraphs(edited) if "（此句为编制单位" in text)
    added = with_sentence[with_sentence.index("（此句为编制单位") :]
    assert any(text.startswith("声环境评价范围内") and text.endswith(added) for text in paragraphs(refreshed))

    title = "敏感点施工噪声预测"
    assert document_rows(edited, title) != document_rows(today, title)
    assert document_rows(refreshed, title) == document_rows(today, title)
    assert "K0+000~K0+600" in body_text(edited)
    assert "K0+000~K0+600" not in body_text(refreshed)
    assert changes
