"""One tool as a Processing algorithm: from its form to a project file, the command, and loaded layers."""

from __future__ import annotations

import os
from itertools import count
from pathlib import Path
from typing import Any

from qgis import core

from . import loading, process
from .fields import Form
from .installation import installation, language, say
from .toml import as_toml, put
from .tools import PROJECT_KEY, Tool, settled

_BAD_INPUT = 2


class Algorithm(core.QgsProcessingAlgorithm):
    def __init__(self, tool: Tool) -> None:
        super().__init__()
        self.tool = tool
        self.to_load: Path | None = None

    def createInstance(self) -> Algorithm:
        """Make a fresh copy of the algorithm, as QGIS does for each run."""
        return Algorithm(self.tool)

    def name(self) -> str:
        """The tool's id in QGIS Processing."""
        return self.tool.name

    def displayName(self) -> str:
        """The tool's name as the Processing toolbox shows it."""
        return say(f"tool_{self.tool.name}")

    def shortHelpString(self) -> str:
        """The help text beside the tool's form."""
        return say(f"help_{self.tool.name}") + "\n" + say("help_folder")

    def initAlgorithm(self, configuration: Any = None) -> None:
        """Declare the tool's parameters and outputs to QGIS."""
        for field in self.tool.fields:
            self.addParameter(field.parameter())
        self.addParameter(core.QgsProcessingParameterBoolean("LOAD", say("LOAD"), True))
        self.addParameter(core.QgsProcessingParameterFolderDestination("OUTPUT", say("OUTPUT")))
        self.addOutput(core.QgsProcessingOutputFile("PROJECT_FILE", say("PROJECT")))
        self.addOutput(core.QgsProcessingOutputVectorLayer("LAYER", say("LAYER")))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        """Run `road-eia` on the form's values in a process of its own, and return the outputs' paths."""
        command = installation()["command"]
        if not Path(command[0]).is_file():
            raise core.QgsProcessingException(say("moved", path=command[0]))
        try:
            folder = _new_folder(Path(self.parameterAsString(parameters, "OUTPUT", context)), self.tool.name)
            project, options = self._project_file_and_options(
                Form(self, parameters, context, feedback, folder)
            )
            if feedback.isCanceled():
                return {}
            result = folder / self.tool.file
            out = folder if result.stem == "results" else result
            command = [*command, *self.tool.command, *options, str(project), "-o", str(out)]
            feedback.pushCommandInfo(" ".join(command))
            variables = process.environment(os.environ, installation()["environment"])
            status, errors = process.run(command, folder, variables, feedback, installation()["warnings"])
        except (OSError, UnicodeError) as error:
            raise core.QgsProcessingException(say("failed", detail=error)) from error
        if feedback.isCanceled():
            return {}
        if status:
            hint = say("mend_project", path=project) if status == _BAD_INPUT else say("ended", status=status)
            raise core.QgsProcessingException(f"{errors}\n{hint}")
        if errors:
            feedback.pushWarning(errors)
        if Path(core.QgsProcessingUtils.tempFolder()).resolve() in folder.parents:
            feedback.pushWarning(say("temporary"))
        if result.exists() and self.parameterAsBoolean(parameters, "LOAD", context):
            self.to_load = result
        layer = loading.layers_in(result).get(self.tool.layer) if result.exists() else None
        return {"OUTPUT": str(folder), "PROJECT_FILE": str(project), "LAYER": layer}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        """Load the results into the open QGIS project, if that was asked for.

        This runs in QGIS's main thread, which alone may change the project.
        """
        if self.to_load and context.project():
            title = say("group", tool=self.displayName(), folder=self.to_load.parent.name)
            loading.load(self.to_load, self.tool.layer, title, context.project())
        return {}

    def _project_file_and_options(self, form: Form) -> tuple[Path, list[str]]:
        """The project file, which is written unless the form names one, and the command's options."""
        # The command repairs a broken outline and says so, where QGIS would stop at it or drop it.
        checking = form.context.invalidGeometryCheck()
        form.context.setInvalidGeometryCheck(core.QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        try:
            values = {field.key: field.value(form) for field in self.tool.fields if form.has(field.name)}
        finally:
            form.context.setInvalidGeometryCheck(checking)
        options = [
            f"{key}={','.join(value) if isinstance(value, list) else value}"
            for key, value in values.items()
            if key.startswith("--")
        ]
        if PROJECT_KEY in values:
            return Path(values[PROJECT_KEY]), options
        content = {"format": 1, "language": language()}
        path = form.folder / "project.toml"
        for key, value in values.items():
            if not key.startswith("--"):
                put(content, key, value)
        path.write_text(f"# {say('heading')}\n{as_toml(settled(self.tool, content))}", encoding="utf-8")
        return path, options


def _new_folder(chosen: Path, name: str) -> Path:
    """Make the output folder: the chosen one if it is empty, else a new one in it.

    Earlier results may be open, or corrected by hand.
    """
    folder = chosen.resolve()
    if folder.is_dir() and any(folder.iterdir()):
        folder = next(path for path in (folder / f"{name}_{n}" for n in count(1)) if not path.exists())
    folder.mkdir(parents=True, exist_ok=True)
    return folder
