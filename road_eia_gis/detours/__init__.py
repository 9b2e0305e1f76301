"""Detours round protected areas, or the finding that there is none. They are lines in plan, not a design.

`runs` finds the crossings. `search` looks round each, on the graph of `tangents`, priced by `overlaps` and
helped through unavoidable areas by `gates`; `curves` tidies what it finds. `cases` measures the lines,
`variant` makes a project of each, and `findings` puts them into sentences.
"""
