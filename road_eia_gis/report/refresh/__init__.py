"""Bringing our parts of an author's document up to date. A part is a sentence, a table or a picture.

| Module | Job |
|---|---|
| `files` | Opens the document as Word and WPS would, and saves it |
| `finding` | Finds each part, also where it has lost its mark |
| `ownership` | Proves that what would be discarded is ours and untouched |
| `updating` | Decides what to replace and keep, and lists it |
| `placing`, `dropping` | Decide where new parts go, and which old ones can be removed |
| `editing` | Changes the XML |
| `references` | Renews cross-references, and checks that nothing was broken |
"""

from road_eia_gis.report.refresh.updating import Change, Refreshed, refresh

__all__ = ["Change", "Refreshed", "refresh"]
