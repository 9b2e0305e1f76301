"""Exhaust from traffic in steady weather.

`emission` and `lines` say what leaves the road, and where, and `exhaust` holds that with its settings. The
standard's `model` disperses it in one wind with `kernel`, and `all_winds` in every wind at once with
`all_winds_kernel`, from which `worst` takes the highest. `cases` gives those and the surface-layer model
one form. `profile`, `totals`, `analogy` and `grids` are results; `upwind_edge` tidies contours.
"""
