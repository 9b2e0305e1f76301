"""Villages, schools and hospitals, found from building footprints.

`uses` says what each building is for and `counts` who lives in it. `grouping` joins neighbours, `places`
names the groups and parts those that hold several villages, `outlines` draws round them, and `inventory`
makes the layer.
"""
