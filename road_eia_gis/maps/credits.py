"""What the foot of every sheet and of the web map says of its data."""

from road_eia_gis import journal
from road_eia_gis.io.crs import crs_label
from road_eia_gis.results import Results
from road_eia_gis.words import Message, catalogue

_MOST_FILES = 4


def credits_of(results: Results, with_image: bool) -> list[Message]:
    """The source, date, CRS and rule set. The files' names and dates stand in where the style gives none."""
    options = results.project.maps
    files = results.map_data.get("input_files") or []
    names = list(dict.fromkeys(file["name"] for file in files))
    source: Message | str | list[str] = options.source or names
    if not options.source and len(names) > _MOST_FILES:
        source = Message("map.more_files", names=names[:_MOST_FILES], count=len(names))
    found = [Message("map.source", source=source)] if source else []
    if options.date:
        found.append(Message("map.date", date=str(options.date)))
    elif changed := [file["date"] for file in files if file["date"]]:
        found.append(Message("map.files_date", date=str(max(changed))))
    if not (options.source and options.date):
        journal.note("note.map_source")
    if with_image and options.base_credit:
        found.append(Message("map.base_credit", credit=options.base_credit))
    found.append(Message("map.crs", crs=crs_label(results.crs)))
    if [part.topic for part in results.parts] == ["overlay"]:  # it rests on no rule set
        return found
    key = f"map.rules_{results.standard}".replace("-", "_")
    rules = Message("map.standard", standard=Message(key) if key in catalogue() else results.standard)
    return [*found, rules]
