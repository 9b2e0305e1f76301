"""Every declared field of every layer and table changes a result, or a note names it as not used.

The fields are found by importing the package, so a new one is tried without being listed. If it fails here,
make it count, name it in its kind's `without_effect`, or give its trial in `trials.py` what it needs.
"""

import importlib
import pkgutil

import pytest

import road_eia_gis
from road_eia_gis.io import Field, LayerKind
from tests.facts.trials import TRIALS, Trial, fields_without_effect

_DECLARE_NOTHING = ("__main__", "qgis_plugin", "cli", "maps", "report", "webmap", "export")


def declared_fields():
    """Where each field is declared, by its identity: in a module, alone or in a kind, a tuple or a dict."""
    found = {}

    def collect(value, place):
        if isinstance(value, Field):
            found.setdefault(id(value), f"{place}: {value.name}")
        elif isinstance(value, LayerKind):
            collect(value.fields, place)
        elif isinstance(value, tuple | list | dict):
            for item in value.values() if isinstance(value, dict) else value:
                collect(item, place)

    def visit(package):
        for entry in pkgutil.iter_modules(package.__path__):
            if package is not road_eia_gis or entry.name not in _DECLARE_NOTHING:
                module = importlib.import_module(f"{package.__name__}.{entry.name}")
                for name, value in vars(module).items():
                    if not name.startswith("__"):
                        collect(value, f"{module.__name__}.{name}")
                if entry.ispkg:
                    visit(module)

    visit(road_eia_gis)
    return found


def test_every_declared_field_has_a_trial():
    tried = {id(field) for trial in TRIALS.values() for field in trial.fields}
    declared = declared_fields()
    assert len(declared) > 150
    assert [place for identity, place in declared.items() if identity not in tried] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", TRIALS)
def test_each_field_changes_a_result_or_is_named(name):
    assert fields_without_effect(TRIALS[name]) == []


def test_a_field_that_is_only_printed_or_not_read_at_all_is_caught():
    fields = tuple(Field(name, "number") for name in ("used", "printed", "dropped"))

    def results(table):
        return {"table": table.reindex(columns=["used", "printed"]).assign(twice=2 * table["used"])}

    trial = Trial(fields, {"used": [1], "printed": [1], "dropped": [1]}, [results])
    assert fields_without_effect(trial) == ["printed", "dropped"]
