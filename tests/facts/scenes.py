"""A straight road with traffic, and receptors as frames, for tests of what a given fact does."""

import io
from pathlib import Path

import pandas as pd

import road_eia_gis as eia
from road_eia_gis import journal
from road_eia_gis.project import parse_project
from road_eia_gis.study import open_study
from tests.builders import STRAIGHT, TRAFFIC, frame_of

STRIP_ENDS_M = 45.5  # the boundary of the default road, 10.5 m, and 35 m beside class 2 (GB/T 15190)
NOISE = {"grid": 0, "distance_law": "line", "background": {"day": 45, "night": 38}}


def survey(text):
    """A survey table, from the text of a CSV file."""
    return pd.read_csv(io.StringIO(text), dtype=str)


def project(receptors, layers=None, **tables):
    """The content of a project file."""
    layers = {"road": frame_of([STRAIGHT]), "receptors": receptors} | (layers or {})
    defaults = {"traffic": [TRAFFIC], "noise": NOISE, "air": {"grid": 0}, "mitigation": {"barriers": "never"}}
    return {"format": 1, "language": "en", "layers": layers} | defaults | tables


def answer(question, receptors, layers=None, **tables):
    """What a function says of the project's study, and the keys of all that was said on the way."""
    with journal.recording() as said:
        study = open_study(parse_project(project(receptors, layers, **tables), Path("project")), Path())
        found = question(study)
    return found, {message.key for message in (*said.warnings, *said.assumptions, *said.notes)}


def noise_model(road=None, **layers):
    """The library's model of the same road."""
    return eia.NoiseModel(
        eia.Road(frame_of([STRAIGHT]), traffic=[TRAFFIC], **(road or {})), **layers, **NOISE
    )
