"""The made-up sample project that ships with the package."""

import filecmp
import shutil
from pathlib import Path

from road_eia_gis.errors import InputError


def sample_folder() -> Path:
    """The folder that holds the sample project.

    Inside the package when installed from a wheel, and beside it in a checkout.
    """
    package = Path(__file__).parents[1]
    return package / "sample_data" if (package / "sample_data").is_dir() else package.parent / "sample_data"


def copy_sample(folder: Path) -> Path:
    """Copy the sample into a folder and return its project file. A file that differs is never replaced."""
    files = [path for path in sample_folder().iterdir() if path.is_file() and path.suffix != ".py"]
    for path in files:
        if (folder / path.name).exists() and not filecmp.cmp(path, folder / path.name, shallow=False):
            raise InputError("error.demo_in_the_way", path=folder / path.name, folder=folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in files:
            shutil.copyfile(path, folder / path.name)
    except OSError as error:
        raise InputError("error.cannot_write", path=folder, detail=error) from error
    return folder / "project.toml"
