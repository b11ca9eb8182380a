"""The headline and the Schedule pane ask for the same schedules, which a window finds only once."""

from calp_gui.analysis.searches import Searches
from calp_gui.ui.workspace import Workspace


class SharedSearches(Searches):
    def __init__(self, _: Workspace) -> None:
        super().__init__()
