"""The project as built. Each question about the site has one answer here, and the topics only ask.

| Question | Answer |
|---|---|
| What is the road? | `Study.road`, with its elevations in `roadbed`; `existing_roads` for the others |
| What land does it take? | `footprint` |
| What stands there before, and after? | `buildings` and `woods` |
| Where are people? | `Study.receptors`, their `spots` and `facades`, and the acoustic `zones` |
| Which road affects a place? | `influence` |
| Where does water go? | `waters`, `rivers` and `downstream` |
"""

from road_eia_gis.study.alignment import describe
from road_eia_gis.study.protected_areas import PROTECTED_AREAS
from road_eia_gis.study.study import Study, open_study

__all__ = ["PROTECTED_AREAS", "Study", "describe", "open_study"]
