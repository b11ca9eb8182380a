"""The answer at a glance: how fast, how sure, what limits it, and how the alternatives compare."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QToolButton, QVBoxLayout, QWidget

from calp_gui.analysis.alternatives import Alternative
from calp_gui.model.chunks import in_chunks, wants_chunks
from calp_gui.model.units import bytes_in
from calp_gui.report.proof import ProofText, proof_text
from calp_gui.report.verdict import side_figures
from calp_gui.ui.answer_preview import AnswerPreview
from calp_gui.ui.editors.place_commands import AUTOMATIC_TIP, nothing_to_place, place_the_rest
from calp_gui.ui.results.alternatives import Alternatives
from calp_gui.ui.results.headline_state import current_verdict
from calp_gui.ui.results.limited_by import LimitedBy
from calp_gui.ui.results.model_tools import ModelTools
from calp_gui.ui.results.need import Need
from calp_gui.ui.results.proof_popup import ProofPopup
from calp_gui.ui.results.rate_change import RateChange
from calp_gui.ui.results.size_notice import SizeNotice
from calp_gui.ui.results.unlimited_notice import UnlimitedNotice
from calp_gui.ui.text import plain_label, plain_tip
from calp_gui.ui.theme import set_role
from calp_gui.ui.workspace import Workspace

_LONGEST_ADVICE = 320
_OFFER_TIP = (
    "Lets the solver choose the order of each sum, maximum or minimum of three or more values, "
    "and combine them on the way. Undo takes it back."
)
_CUT_TIP = "Lets each hop send on a chunk while the next arrives, and gives the time for the whole buffer."
_BANDWIDTH_TIP = (
    "As in nccl-tests: algbw is the buffer's size over the time of one operation, "
    "and busbw scales that so that it compares with the speed of a link."
)


class Headline(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._alternatives = workspace.shared(Alternatives)
        self.figure, self.unit = plain_label(role="figure"), plain_label(role="muted", wrap=True)
        self.figure.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._change, self.change = RateChange(workspace), plain_label(wrap=True)
        self.change.setToolTip("Against the rate before your last edit.")
        self._icon, self.status = QLabel(), plain_label(wrap=True)
        self.advice, self.gain = plain_label(wrap=True), plain_label(wrap=True)
        self.limits, self.figures = LimitedBy(workspace), plain_label(wrap=True)
        self.cost, self.unlimited = plain_label(wrap=True), UnlimitedNotice(workspace)
        self.sizes = SizeNotice(workspace)
        self._offer, self.offer, self.accept = QFrame(), plain_label(wrap=True), QPushButton("Use")
        self.accept.setAccessibleName("Use any order")
        self._offer.setToolTip(plain_tip(_OFFER_TIP))
        self.need = workspace.shared(Need)
        self.model = ModelTools(workspace)
        self._proof: ProofText | None = None
        self.how = QToolButton()
        self.how.setText("How?")
        set_role(self.how, "disclosure")
        self.how.clicked.connect(self._show_proof)
        self.solve = QPushButton("Solve")
        self.place = QPushButton("Place Automatically")
        self.place.setToolTip(AUTOMATIC_TIP)
        self.place.clicked.connect(lambda: place_the_rest(workspace))
        self.cut = QPushButton("Cut into Chunks")
        self.cut.setToolTip(plain_tip(_CUT_TIP))
        self.cut.clicked.connect(lambda: workspace.edit("Cut the buffer into chunks", in_chunks))
        self._banner, self.preview, self.back = QFrame(), plain_label(wrap=True), QPushButton("Back")
        self.back.setToolTip("Shows the solver's own answer again.")
        self._lay_out()
        self.back.clicked.connect(workspace.shared(AnswerPreview).leave)
        self.solve.clicked.connect(workspace.solver.solve)
        self.accept.clicked.connect(self._alternatives.use_any_order)
        for signal in (
            workspace.answer.changed,
            workspace.document.changed,
            workspace.solver.changed,
            workspace.solver.progressed,
            workspace.theme.changed,
            self._alternatives.changed,
            self.need.changed,
        ):
            signal.connect(self._refresh)
        self._refresh()

    def _lay_out(self) -> None:
        top, status = QHBoxLayout(), QHBoxLayout()
        top.setSpacing(8)
        top.addWidget(self.figure)
        beside = QVBoxLayout()
        beside.setSpacing(0)
        beside.setContentsMargins(0, 0, 0, 5)
        beside.addStretch(1)
        beside.addWidget(self.unit)
        beside.addWidget(self.change)
        top.addLayout(beside, 1)
        status.setSpacing(5)
        status.addWidget(self._icon)
        status.addWidget(self.status, 1)
        status.addWidget(self.how)
        status.addWidget(self.solve)
        for frame, label, button in (
            (self._banner, self.preview, self.back),
            (self._offer, self.offer, self.accept),
        ):
            set_role(frame, "notice")
            row = QHBoxLayout(frame)
            row.setContentsMargins(8, 4, 4, 4)
            row.addWidget(label, 1)
            row.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(9, 3, 9, 4)
        column.setSpacing(4)
        column.addWidget(self._banner)
        column.addLayout(top)
        column.addLayout(status)
        column.addWidget(self.sizes)
        column.addWidget(self.need)
        column.addWidget(self.unlimited)
        lines = (self.advice, self.figures, self.limits, self.cost, self.gain)
        for widget in (*lines, self._offer, self.model):
            column.addWidget(widget)
        for button in (self.cut, self.place):
            column.addWidget(button, 0, Qt.AlignmentFlag.AlignLeft)
        for label in (self.preview, self.unit, self.change, self.offer, *lines):
            label.setMinimumWidth(1)  # a long name must not widen the column

    def _refresh(self) -> None:
        workspace, said = self._workspace, current_verdict(self._workspace)
        self.figure.setText(said.figure)
        self.figure.setAccessibleName(f"Rate: {said.figure} {said.unit}. {said.status}")
        self.figure.setEnabled(not said.dimmed)
        self.unit.setText(said.unit)
        change, tone = self._change.remark()
        self.change.setText(change)
        self.change.setVisible(bool(change and said.unit))
        set_role(self.change, tone)
        self._icon.setPixmap(workspace.theme.icon(said.icon, said.tone).pixmap(18, 18))
        self.status.setText(said.status)
        set_role(self.status, said.tone)
        cut = len(said.advice) > _LONGEST_ADVICE
        self.advice.setText(said.advice[:_LONGEST_ADVICE] + "…" * cut)
        self.advice.setToolTip(plain_tip(said.advice * cut))
        self.advice.setVisible(bool(said.advice))
        self.solve.setVisible(said.offers_solve)
        is_draft = workspace.solver.obstacle() is not None
        self.place.setVisible(is_draft and not nothing_to_place(workspace.document.instance))
        instance = workspace.document.instance
        # With bare numbers and no limit, the rate is all that is asked for.
        is_timed = instance.limits.latency is not None or bool(bytes_in(instance.unit("size")))
        self.cut.setVisible(not is_draft and is_timed and wants_chunks(instance))
        self.preview.setText(said.preview)
        self._banner.setVisible(bool(said.preview))
        # During a quick solve the old lines stay, dimmed, so that nothing jumps with each edit.
        detailed = bool(said.unit) and not (said.dimmed and said.advice)
        detailed &= not (said.preview and workspace.shared(AnswerPreview).alone)
        self._show_details(detailed)
        self.unlimited.refresh(detailed)
        self.sizes.refresh(detailed)
        self._offer_proof(detailed and not said.dimmed)

    def _offer_proof(self, is_final: bool) -> None:
        answer = self._workspace.answer
        solution = answer.fresh if is_final else None
        self._proof = proof_text(answer.instance, solution) if solution else None
        question = f"How is {'this' if solution and solution.proven else 'the bound'} proven?"
        self.how.setToolTip(question)
        self.how.setAccessibleName(question)
        self.how.setVisible(self._proof is not None)

    def _show_proof(self) -> None:
        if self._proof:
            ProofPopup(self._workspace, self._proof).pop_up(self.how)

    def _show_details(self, detailed: bool) -> None:
        answer, alternatives = self._workspace.answer, self._alternatives
        figures = "\n".join(side_figures(answer.instance, answer.solution)) if answer.solution else ""
        self.figures.setText(figures)
        tips = [_BANDWIDTH_TIP] * ("busbw" in figures)
        self.figures.setToolTip(plain_tip("\n".join(tips)))
        for label in (self.figures, self.limits):
            label.setVisible(detailed and bool(label.text()))
            label.setEnabled(not answer.stale)
        lines: dict[Alternative, tuple[QLabel, QWidget]] = {
            "no limits": (self.cost, self.cost),
            "raw data": (self.gain, self.gain),
            "any order": (self.offer, self._offer),
        }
        for alternative, (label, line) in lines.items():
            label.setText(alternatives.texts.get(alternative, ""))
            line.setVisible(detailed and bool(label.text()))
            line.setEnabled(alternatives.is_current(alternative))
