"""The surface-layer model of exhaust from a road: the equations of AERMOD's RLINE, made fast enough for maps.

`turbulence` describes each hour's air, from measurements or from routine weather. `plume` tabulates over
distance how exhaust spreads in that air. `sources` lays the road's exhaust on its carriageways, `kernel` sums
it at points, and `model` does so for many hours at once. `cases` makes the models of a project's weathers.
"""
