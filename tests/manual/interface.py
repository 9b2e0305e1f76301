"""Everything that users' programs and files can rely on, as lines of text."""

import inspect
from importlib import import_module
from typing import get_args

from pydantic import BaseModel
from typer.main import get_command

import road_eia_gis
from road_eia_gis.cli.app import app
from road_eia_gis.export.layers import gis_layers
from road_eia_gis.grid import Grid
from road_eia_gis.maps import draw_theme
from road_eia_gis.maps.theme import Features, Theme
from road_eia_gis.project import Project
from road_eia_gis.project.road import RoadSettings
from road_eia_gis.project.source import Source
from road_eia_gis.project.traffic import TrafficRow
from road_eia_gis.results.declarations import declaration_of
from road_eia_gis.standards import BUILT_IN, load_rules

FORMULAS = [f"{topic}.formulas" for topic in ("road", "noise", "air", "water", "land", "risk")]


def tables_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from tables_in(inner)


def project_keys(table=Project, prefix=""):
    """The dotted keys that hold values. Those of `[road]`, `[[traffic]]` and a file's table count once."""
    if table is Project:
        yield from Source.model_fields
    for name, field in table.model_fields.items():
        if issubclass(table, Source) and name in Source.model_fields:
            continue
        key, inner = prefix + (field.alias or name), set(tables_in(field.annotation))
        inner -= set() if table is Project else {RoadSettings, TrafficRow}
        for child in inner:
            yield from project_keys(child, f"{key}.")
        if all(issubclass(child, Source) for child in inner):
            yield key


def rule_keys(data, prefix=""):
    for key, value in data.items():
        yield from rule_keys(value, f"{prefix}{key}.") if isinstance(value, dict) else [prefix + key]


def options():
    for name, command in get_command(app).commands.items():
        yield from ((name, option) for parameter in command.params for option in parameter.opts)


def columns(results):
    layers = {layer.name: layer.frame for layer in gis_layers(results)}
    for name, frame in [*results.tables.items(), *layers.items()]:
        ours = [column for column in frame if not declaration_of(name).is_own(column)]
        yield from ((name, column) for column in ours if column != "geometry")


def functions():
    public = {name: getattr(road_eia_gis, name) for name in road_eia_gis.__all__}
    public = {name: each for name, each in public.items() if callable(each) and not name.startswith("Input")}
    yield from public.items()
    for owner in (*filter(inspect.isclass, public.values()), Grid):
        methods = {name: each for name, each in vars(owner).items() if inspect.isfunction(each)}
        yield from ((f"{owner.__name__}.{name}", each) for name, each in methods.items() if name[0] != "_")
    yield from {"maps.draw_theme": draw_theme, "Theme": Theme, "Features": Features}.items()
    for name in [*FORMULAS, "air.stack_formulas"]:
        module = import_module(f"road_eia_gis.{name}")
        for function_name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and not function_name.startswith("_"):
                yield f"{name}.{function_name}", function


def interface(results):
    """Each line is one promise."""
    lines = {f"key {key}" for key in project_keys()}
    lines |= {f"rule {name} {key}" for name in BUILT_IN for key in rule_keys(load_rules(name).data)}
    lines |= {f"command {name} {option}" for name, option in options()}
    lines |= {f"column {name} {column}" for name, column in columns(results)}
    for name, function in functions():
        lines |= {
            f"argument {name} {n} {word}" for n, word in enumerate(inspect.signature(function).parameters)
        }
    return lines


if __name__ == "__main__":  # python -m tests.manual.interface adds what is new to the promises
    from pathlib import Path

    from road_eia_gis.commands.sample import sample_folder

    path = Path(__file__).with_suffix(".txt")
    kept = set(path.read_text("utf-8").splitlines()) if path.exists() else set()
    found = interface(road_eia_gis.run(sample_folder() / "project.toml"))
    path.write_text("".join(f"{line}\n" for line in sorted(kept | found)), "utf-8")
