"""The commands as Python functions. Each imports its work when it is called."""

from collections.abc import Iterable, Mapping, Sequence
from contextvars import copy_context
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from road_eia_gis.results import Results


def run(
    project: str | PathLike[str] | Mapping[str, Any],
    out: str | PathLike[str] | None = None,
    only: str | Iterable[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> "Results":
    """Assess a whole project, as `road-eia run` does.

    Parameters
    ----------
    project : path or dict
        A project file, or its content. In a dict, a frame may stand wherever a path may, and paths are
        relative to the working directory.
    out : path, optional
        The folder to write the results into. Without it nothing is written.
    only : str or list of str, optional
        The topics and products wanted, such as `["scoping", "noise"]`. By default, all.
    jobs : int, optional
        The number of cores to use. By default, all.
    scheduler : str, optional
        The address of a Dask cluster.

    Returns
    -------
    Results
        With `tables`, `layers`, `grids` and `warnings`.

    Raises
    ------
    InputError
        Its text names the file, the key or row, and the fix.

    Examples
    --------
    >>> project = {"format": 1, "layers": {"road": lines, "protected_areas": areas}}
    >>> eia.run(project, only="scoping").tables["protected_areas"]["relation"].tolist()
    ['crosses']
    """
    from road_eia_gis.commands import job

    # In a context of its own, so that this project's limits on input do not outlast the call.
    return copy_context().run(job.run, project, out, only, jobs, scheduler).plain()


def open_results(folder: str | PathLike[str]) -> "Results":
    """Open a stored result folder. Its inputs are not needed, and nothing is computed.

    Parameters
    ----------
    folder : path
        What `run` wrote, in this or any earlier version.

    Returns
    -------
    Results
        As `run` returned them. A folder of 0.2.0 or earlier gives its values rounded, as they were stored.

    Examples
    --------
    >>> written = eia.run({"format": 1, "layers": {"road": lines}}, "out", only="scoping")
    >>> eia.open_results("out").tables["ranges"].equals(written.tables["ranges"])
    True
    """
    from road_eia_gis.export.opening import open_folder

    return open_folder(Path(folder)).plain()


def redraw_maps(
    results: "str | PathLike[str] | Results",
    out: str | PathLike[str] | None = None,
    *,
    style: str | PathLike[str] | Mapping[str, Any] | None = None,
    sheets: str | Iterable[str] | None = None,
    jobs: int | None = None,
) -> list[Path]:
    """Draw the sheets again from a stored folder, as `road-eia maps` does. No model is run.

    Parameters
    ----------
    results : path or Results
        A result folder, whose inputs are not needed, or what `run` or `open_results` returned.
    out : path, optional
        The folder for the files. By default `redrawn` in the result folder.
    style : path or dict, optional
        A house style, or the keys of its `[maps]` table. They win over those of the run.
    sheets : str or list of str, optional
        Patterns of the sheets wanted, as their PNG files are named, such as `"noise_*_night"`.
    jobs : int, optional
        The number of cores. By default all.

    Returns
    -------
    list of Path
        `atlas.pdf`, then the images.

    Examples
    --------
    >>> written = eia.run({"format": 1, "layers": {"road": lines}}, "out", only="scoping")
    >>> files = eia.redraw_maps("out", style={"figure_number": "Figure {n}", "dpi": 72}, sheets="ranges")
    >>> [file.name for file in files]
    ['atlas.pdf', 'ranges.png']
    """
    from road_eia_gis.commands.redrawing import redraw

    return copy_context().run(redraw, results, out, style, sheets, jobs)


def compare(
    projects: Sequence[str | PathLike[str]],
    out: str | PathLike[str] | None = None,
    *,
    jobs: int | None = None,
) -> "Results":
    """Set route alternatives side by side, as `road-eia compare` does.

    Parameters
    ----------
    projects : list of paths
        A project file for each alternative.
    out : path, optional
        The folder to write the results into.
    jobs : int, optional
        The number of cores to use.

    Returns
    -------
    Results
        With the table `comparison` and the layer `alternatives`.

    Examples
    --------
    >>> eia.compare(["north.toml", "south.toml"]).tables["comparison"]  # doctest: +SKIP
    """
    from road_eia_gis.commands import comparison

    return copy_context().run(comparison.compare, projects, out, jobs).plain()


def avoid(
    project: str | PathLike[str], out: str | PathLike[str] | None = None, *, jobs: int | None = None
) -> "Results":
    """Find detours round protected areas, or show that there is none, as `road-eia avoid` does.

    Parameters
    ----------
    project : path
        A project file.
    out : path, optional
        The folder to write the results into.
    jobs : int, optional
        The number of cores to use.

    Returns
    -------
    Results
        With the layer and the table `detours`.

    Examples
    --------
    >>> eia.avoid("project.toml").layers["detours"]  # doctest: +SKIP
    """
    from road_eia_gis.commands import avoidance

    return copy_context().run(avoidance.avoid, project, out, jobs).plain()


def changes(
    old: "str | PathLike[str] | Results",
    new: "str | PathLike[str] | Results",
    out: str | PathLike[str] | None = None,
    *,
    standard: str | PathLike[str] | None = None,
) -> "Results":
    """Find what changed between two designs of one road, as `road-eia changes` does. No model is run.

    Parameters
    ----------
    old, new : path or Results
        Result folders of this or any earlier version, or what `run` or `open_results` returned.
    out : path, optional
        The folder to write the results into.
    standard : path, optional
        A rule file with other thresholds. By default, the rules that `new` was run with.

    Returns
    -------
    Results
        In the CRS of `new`, with the layers `shifted` and `receptor_changes`, and the tables
        `major_change`, `change_summary` and `area_changes`.

    Raises
    ------
    InputError
        If the folders are of different roads, or one cannot be opened.

    Examples
    --------
    >>> moved = lines.set_geometry(lines.translate(0, 50))
    >>> old = eia.run({"format": 1, "layers": {"road": lines}}, only="scoping")
    >>> new = eia.run({"format": 1, "layers": {"road": moved}}, only="scoping")
    >>> eia.changes(old, new).tables["major_change"].set_index("item")["verdict"]["shift"]
    'not_met'
    """
    from road_eia_gis.commands.revising import find_changes

    return copy_context().run(find_changes, old, new, out, standard).plain()
