"""The command `changes`: two stored designs of one road, compared."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from road_eia_gis import journal
from road_eia_gis.errors import InputError
from road_eia_gis.export.folder import check_folder
from road_eia_gis.export.opening import open_folder
from road_eia_gis.results import Results
from road_eia_gis.revision import compare_designs
from road_eia_gis.standards import BUILT_IN, Rules, load_rules
from road_eia_gis.standards.evidence import Evidence, leaves
from road_eia_gis.standards.rules import find

Place = str | PathLike[str]


def find_changes(
    old: Place | Results, new: Place | Results, out: Place | None, standard: Place | None
) -> Results:
    """Compare two result folders, in the language and CRS of the new one, and write `out` if given."""
    with journal.recording() as record:
        new_results = _open_design(new)
        record.language = new_results.language
        old_results = _open_design(old)
        if out is not None:
            _check_output_folder(Path(out), old_results, new_results)
        rules = _stored_rules(new_results) if standard is None else load_rules(str(standard))
        with journal.step("changes"):
            part = compare_designs(old_results, new_results, rules)
        results = Results(new_results.project, new_results.folder, rules, new_results.crs, record)
        results.add(part)
        results.unchecked_rules = rules.unchecked()
        if out is not None:
            from road_eia_gis.commands.revising.writing import write_changes  # the maps are slow to import

            write_changes(results, new_results, Path(out))
        return results


def _open_design(given: Place | Results) -> Results:
    """Open a result folder, or take results as they are. They must hold a road and its ranges."""
    results = given.worded if isinstance(given, Results) else open_folder(Path(given))
    if not {"alignment", "ranges"} <= results.layers.keys():
        raise InputError("error.changes_no_road", path=results.stored_in or repr(results))
    return results


def _check_output_folder(out: Path, *compared: Results) -> None:
    """Refuse a folder that cannot take results, or that is one of those compared."""
    for results in compared:
        if (
            results.stored_in
            and results.stored_in.exists()
            and out.exists()
            and out.samefile(results.stored_in)
        ):
            raise InputError("error.changes_own_folder", path=out)
    check_folder(out)


def _stored_rules(results: Results) -> Rules:
    """Today's built-in rules, with the thresholds that the run's own rule file gave.

    A folder does not keep the evidence of its rule values, so that such a threshold counts as unchecked.
    """
    rules = load_rules(results.rules.base or BUILT_IN[0])
    if results.standard not in BUILT_IN:
        for key, value in leaves(find(results.rules.data, ["major_change"]) or {}, ("major_change",)):
            if find(rules.data, key) not in (None, value):
                find(rules.data, key[:-1])[key[-1]] = value
                rules.evidence[key] = Evidence()
    return replace(rules, name=results.standard)
