"""The Processing provider `road_eia`, and the plugin that adds it."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import Algorithm
from .installation import say
from .tools import TOOLS


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        """The provider's id in QGIS Processing, which comes before each tool's."""
        return "road_eia"

    def name(self) -> str:
        """The provider's name as the Processing toolbox shows it."""
        return say("provider")

    def icon(self) -> QIcon:
        """The provider's icon in the Processing toolbox."""
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def loadAlgorithms(self) -> None:
        """Register a Processing algorithm for each tool."""
        for tool in TOOLS:
            self.addAlgorithm(Algorithm(tool))


class Plugin:
    provider: Provider | None = None

    def initProcessing(self) -> None:
        """Register the provider with QGIS Processing, once."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        """Register the provider when the QGIS desktop loads the plugin."""
        self.initProcessing()

    def unload(self) -> None:
        """Remove the provider from QGIS Processing."""
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
