"""The embeddings that the schedule numbers, which may be others than the answer's."""

from functools import lru_cache

from calp_gui.model.numbers import short
from calp_gui.model.step_words import steps_text
from calp_gui.model.wording import duration_text, rate_unit
from calp_gui.ui.schedule.scheduler import Scheduler
from calp_gui.ui.widgets.table import GAP, ResultTable, TableColumn, TableRow
from calp_gui.ui.workspace import Workspace

_MOST_STEPS = 40  # as many as a tooltip can show


class EmbeddingTable(ResultTable):
    """Choosing rows fades the other embeddings in the chart."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("The schedule's embeddings", workspace.theme)
        self._scheduler = workspace.shared(Scheduler)
        self.selectionModel().selectionChanged.connect(lambda: self._scheduler.pick(self.selected_rows()))
        self._scheduler.changed.connect(self._refill)
        self._refill()

    def _refill(self) -> None:
        if not (built := self._scheduler.built):
            self.show_rows((), 0, lambda _: TableRow([]))
            return
        instance, embeddings = built.finished.instance, built.finished.solution.embeddings

        @lru_cache(200)
        def row(place: int) -> TableRow:
            number, rate = built.rates[place]
            steps = steps_text(instance, embeddings[number])
            words = "; ".join(steps[:_MOST_STEPS]) + "; …" * (len(steps) > _MOST_STEPS)
            latency = duration_text(instance, embeddings[number].latency or 0.0)
            return TableRow((str(number + 1), short(rate, 4), latency, GAP + words))

        columns = (
            TableColumn("Embedding", 11),
            TableColumn(rate_unit(instance), max(11, len(rate_unit(instance)))),
            TableColumn("Latency", 10, tip="Of a result that travels alone"),
            TableColumn(f"{GAP}Steps", 0, "text"),
        )
        self.show_rows(columns, len(built.rates), row)
