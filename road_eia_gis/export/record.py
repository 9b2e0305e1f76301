"""`run.json`: what was run, on what, and what it wrote."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from road_eia_gis._version import __version__
from road_eia_gis.export.encoding import Encoder
from road_eia_gis.export.folder import RECORD, files_in
from road_eia_gis.export.stored import write_stored
from road_eia_gis.io.crs import crs_label
from road_eia_gis.results import Results
from road_eia_gis.text.toml import toml_value

RECORD_FORMAT = 1


def write_record(results: Results, folder: Path, map_data: Mapping[str, Any] | None = None) -> None:
    """Write `stored.zip` and `run.json`. Call this last, since `run.json` lists the other files."""
    write_stored(results, map_data or {}, folder)
    journal = results.journal
    record = {
        "format": RECORD_FORMAT,
        "version": __version__,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "name": results.name,
        "standard": results.standard,
        "crs": results.crs.to_string(),
        "crs_name": crs_label(results.crs),
        "inputs": journal.inputs,
        "findings": results.findings,
        **{name: list(map(str, getattr(journal, name))) for name in ("warnings", "assumptions", "notes")},
        "unchecked_rules": [
            {
                "key": each.key,
                "value": toml_value(each.value),
                "clause": each.clause,
                "evidence": each.evidence,
            }
            for each in results.unchecked_rules
        ],
        "seconds": {step: round(seconds, 3) for step, seconds in journal.seconds.items()},
        "outputs": files_in(folder),
        **Encoder(inline=True).encode(_what_opening_needs(results)),
    }
    (folder / RECORD).write_text(json.dumps(record, ensure_ascii=False, indent=2), encoding="utf-8")


def _what_opening_needs(results: Results) -> dict[str, Any]:
    """The settings, the rule values, and every sentence as a message."""
    rules = results.rules
    topics = [
        {"topic": part.topic, "findings": part.findings, "method": part.method}
        | {kind: list(getattr(part, kind)) for kind in ("layers", "tables", "grids")}
        for part in results.parts
    ]
    return {
        "language": results.language,
        "crs_wkt": results.crs.to_wkt(),
        "project_folder": str(results.folder.absolute()),
        "settings": results.project.model_dump(by_alias=True, exclude_unset=True, warnings=False),
        "rules": {"name": rules.name, "base": rules.base, "year": rules.year, "data": rules.data},
        "topics": topics,
        "journal": {kind: getattr(results.journal, kind) for kind in ("warnings", "assumptions", "notes")},
    }
