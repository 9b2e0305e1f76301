"""What the maps need beyond a run's layers, tables and grids, as plain data that a result folder can store.

| Key | Value; None where the project has no such thing |
|---|---|
| `buildings` | All of today's, with `building_id`, `height`, `floors` and `cleared` |
| `water`, `local_roads`, `sites` | The features, each with its `name`; sites also have their `kind` |
| `existing_roads` | Their sections |
| `chainage_marks` | As `Road.chainage_marks(100)` gives them |
| `terrain`, `wide_terrain` | `cell_m` and `tiles` of a `Terrain`: along the road, and coarsely all round it |
| `profiles` | By principal route: `stations`, the `ground` at them, and `sections` with their `surface` |
| `close_ups` | `receptors`, worst first; for the first, the fields of a Section in `sections`, and `floors` |
| `logo` | The `path` that the style gives, and the file's `content` |
| `input_files` | The `name` and the `date` of each layer's file |

Each is worked out when it is first asked for.
"""

from road_eia_gis.map_data.gathering import gather_map_data

__all__ = ["gather_map_data"]
