"""Every numeric field, typed into key by key: it takes the whole text, or keeps it and says why not."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QDialog, QLabel, QWidget

import calp_gui.ui
from calp_gui.model.edits.fields import FIELDS
from calp_gui.model.edits.items import item
from calp_gui.model.instance import Ref
from calp_gui.model.layout.positions import fill_positions
from calp_gui.model.templates.computation import COMPUTATIONS
from calp_gui.model.templates.network import NETWORKS
from calp_gui.ui.editors.delay_dialog import DelayDialog
from calp_gui.ui.editors.item_form import ItemForm
from calp_gui.ui.editors.template_dialog import TemplateDialog
from calp_gui.ui.importing.importer import Importer
from calp_gui.ui.results.headline import Headline
from calp_gui.ui.schedule.scheduler import Scheduler
from calp_gui.ui.schedule.summary import ToleranceField
from calp_gui.ui.solve.limits_popup import LimitsPopup
from calp_gui.ui.solve.solver_settings import SolverSettings
from calp_gui.ui.what_if.purchases import Purchases
from calp_gui.ui.widgets.number_fields import WholeField
from tests.support import known

UNITS = (("size", "B"), ("time", "s"), ("work", "FLOP"), ("memory", "GB"))
NEVER_A_NUMBER = ("2 3", "1,500", "12 pears", "about 4 Gbps", "1e-999", "-2")
CASES = {}


class Typed(NamedTuple):
    field: QWidget
    taken: Callable[[], object]  # the number, where it ends up


def case(text, value, *refused):
    def register(open_field):
        CASES[open_field.__name__] = open_field, text, value, refused
        return open_field

    return register


@pytest.fixture
def ws(workspace, settle, qtbot, tmp_path):
    workspace.solver.set_live(False)
    workspace.document.reset(replace(fill_positions(known("two-routes")), units=UNITS))
    workspace.settle, workspace.folder = lambda: settle(workspace), tmp_path
    workspace.wait = partial(qtbot.waitUntil, timeout=60_000)
    yield workspace
    for widget in (*workspace.window.findChildren(QDialog), *workspace.window.findChildren(LimitsPopup)):
        widget.close()


def retype(field, text):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)


def refusals(ws):
    shown = (label for label in ws.window.findChildren(QLabel) if label.isVisible() and label.text())
    return [label for label in shown if label.property("role") == "error"]


def opened(ws, action, kind):
    ws.actions[action].trigger()
    return next(widget for widget in ws.window.findChildren(kind) if widget.isVisible())


def template(ws, kind, title):
    dialog = opened(ws, f"{kind}.template", TemplateDialog)
    dialog.list.setCurrentItem(dialog.list.findItems(title, Qt.MatchFlag.MatchExactly)[0])
    QApplication.processEvents()
    return dialog


def imported(ws, text):
    (path := ws.folder / "file.txt").write_text(text, encoding="utf-8")
    ws.window.receive([str(path)])
    ws.wait(lambda: ws.shared(Importer).dialog is not None)
    ws.settle()
    return ws.shared(Importer).dialog


def servers_of_another_device(ws):
    boxes = template(ws, "network", "GPU servers").form.sizes
    boxes[0].setCurrentText("Other")
    return boxes


def test_a_template_shows_only_the_fields_that_count(ws):
    boxes = template(ws, "network", "GPU servers").form.sizes
    inside, spines, oversubscription = boxes[3], boxes[6], boxes[7]
    assert not inside.isVisible() and not oversubscription.isVisible()
    boxes[0].setCurrentText("Other")
    retype(spines, "2")
    assert inside.isVisible() and oversubscription.isVisible()


@case("400 Gbps", 50e9, "400G", "0", "5 ms")
def speed_inside_a_server(ws):
    field = servers_of_another_device(ws)[3]
    return Typed(field, lambda: ws.document.instance.links[0].capacity)


@case("12.5", 12.5e9, "10 GB")
def speed_between_servers(ws):
    field = servers_of_another_device(ws)[4]
    return Typed(field, lambda: ws.document.instance.links[-1].capacity)


@case("2 kB", 2000, "0", "5 ms")
def size_of_every_value(ws):
    instance = ws.document.instance
    ws.document.reset(replace(instance, functions=tuple(replace(f, size=1.0) for f in instance.functions)))
    ws.solver.solve()
    ws.wait(ws.shared(Headline).sizes.isVisible)
    return Typed(ws.shared(Headline).sizes.field, lambda: ws.document.instance.functions[-1].size)


@case("0.02k", 20, "12.5", "2", "99999", "8 GB")
def size_of_a_template(ws):
    return Typed(template(ws, "network", "Ring").form.sizes[0], lambda: len(ws.document.instance.nodes))


@case("400 Gbps", 50e9, "5 ms")
def capacity_of_a_template(ws):
    return Typed(template(ws, "network", "Ring").form.amount, lambda: ws.document.instance.links[0].capacity)


@case("16 bit/s", True, "0.5", "5 ms")
def highest_capacity_of_a_template(ws):
    def drawn():
        capacities = {link.capacity for link in ws.document.instance.links}
        return len(capacities) > 4 and min(capacities) >= 1 and max(capacities) <= 2

    return Typed(template(ws, "network", "Ring").form.highest, drawn)


@case("1,5 kB", 1500, "1 Gbps")
def value_size_of_a_template(ws):
    field = template(ws, "computation", "Multicast").form.amount
    return Typed(field, lambda: ws.document.instance.functions[0].size)


@case("2 KiB", 2048, "0", "1 mb")
def buffer_of_a_collective(ws):
    field = template(ws, "computation", "Broadcast").form.buffer
    return Typed(field, lambda: ws.document.instance.functions[0].size)


@case("2k", 2000, "0", "2.5")
def chunks_of_a_collective(ws):
    return Typed(template(ws, "computation", "Broadcast").form.chunks, lambda: ws.document.instance.batch)


@case("1.5 min", 90, "5m", "0", "1 GB")
def time_limit(ws):
    return Typed(
        opened(ws, "solve.settings", SolverSettings).time_limit, lambda: ws.solver.options.time_limit
    )


@case("1e3", 1000, "12.5", "3G")
def seed(ws):
    return Typed(opened(ws, "solve.settings", SolverSettings).seed, lambda: ws.solver.options.seed)


@case("6/2", 3, "2.5", "0")
def limit_on_embeddings(ws):
    field = opened(ws, "solve.limits", LimitsPopup).entries["embeddings"]
    return Typed(field, lambda: ws.document.instance.limits.embeddings)


@case("12.5 ms", 0.0125, "1 GB")
def limit_on_latency(ws):
    field = opened(ws, "solve.limits", LimitsPopup).entries["latency"]
    return Typed(field, lambda: ws.document.instance.limits.latency)


@case("1800/min", 30, "0", "5 kg")
def required_rate(ws):
    field = opened(ws, "solve.limits", LimitsPopup).entries["required_rate"]
    return Typed(field, lambda: ws.document.instance.required_rate)


@case("10k", 10_000, "0", "2.5")
def batch(ws):
    field = opened(ws, "solve.limits", LimitsPopup).entries["batch"]
    return Typed(field, lambda: ws.document.instance.batch)


@case("1.2k km", 0.006, "500 mi", "0")
def length_of_a_link(ws):
    field = opened(ws, "network.delays", DelayDialog).length
    return Typed(field, lambda: max(link.delay for link in ws.document.instance.links))


@case("1.2345%", 0.012345, "100%")
def tolerance(ws):
    field = ws.drawer.open("schedule").findChild(ToleranceField)
    return Typed(field.edit, lambda: ws.shared(Scheduler).options.tolerance)


@case("150/min", 2.5, "3 GB")
def rate_to_buy(ws):
    ws.actions["what-if.buy"].trigger()
    return Typed(ws.drawer.widget("what-if").purchase.target, lambda: ws.shared(Purchases).chosen.rate)


def sweep_form(ws):
    pane = ws.drawer.open("what-if")
    pane.choices["sweep"].click()
    return pane.form


@case("4 bit/s", 0.5, "5 ms")
def start_of_a_sweep(ws):
    form = sweep_form(ws)
    return Typed(form.low, lambda: form.read().low)


@case("100 bit/s", 12.5, "5 ms")
def end_of_a_sweep(ws):
    form = sweep_form(ws)
    return Typed(form.high, lambda: form.read().high)


@case("3/2 Gbps", 1.5e9 / 8, "10 Gbps or so", "5 ms")
def default_capacity(ws):
    dialog = imported(ws, "from,to,capacity (MB/s)\na,b,\nb,c,1\n")
    return Typed(dialog.form.default, lambda: ws.document.instance.links[0].capacity)


@case("2 kFLOP/s", 2000, "1 GB")
def default_compute(ws):
    dialog = imported(ws, "from,to,work (FLOP)\nx,f,5\n")
    return Typed(dialog.form.compute, lambda: ws.document.instance.nodes[0].compute)


@case("4/2", 1, "1.5")
def header_row(ws):
    text = "from,to,capacity\nfrom,to,capacity\na,b,1G\n"
    dialog = imported(ws, text)
    return Typed(dialog.reading.header_row, lambda: len(dialog.proposal.result.links))


@case("12.5 GB/s", 25e9, "12.5", "10 Gbps or so")
def speed_of_an_nvlink(ws):
    dialog = imported(ws, "GPU0 GPU1\nGPU0 X NV2\nGPU1 NV2 X\n")
    dialog.reading.speeds["pcie"].setText("1 Gbps")
    return Typed(dialog.reading.speeds["nvlink"], lambda: dialog.proposal.result.links[0].capacity)


@pytest.mark.parametrize("name", CASES)
def test_a_field_refuses_in_place_and_then_takes_the_whole_number(ws, qtbot, name):
    open_field, text, value, refused = CASES[name]
    field, taken = open_field(ws)
    before = ws.document.instance, ws.solver.options, ws.shared(Scheduler).options
    for wrong in (*NEVER_A_NUMBER, *refused):
        for label in refusals(ws):
            label.clear()
        retype(field, wrong)
        QTest.keyClick(field, Qt.Key_Return)
        ws.settle()
        qtbot.waitUntil(lambda: bool(refusals(ws)))
        assert field.isVisible() and field.text() == wrong
        assert (ws.document.instance, ws.solver.options, ws.shared(Scheduler).options) == before, wrong
    retype(field, text)
    QTest.keyClick(field, Qt.Key_Return)
    ws.settle()
    assert taken() == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(("kind", "templates"), [("network", NETWORKS), ("computation", COMPUTATIONS)])
def test_no_count_of_any_template_is_rounded_or_brought_into_range(ws, kind, templates):
    dialog, walked = template(ws, kind, templates[0].title), 0
    for row, each in enumerate(templates):
        dialog.list.setCurrentRow(row)
        boxes = zip(each.parameters, dialog.form.sizes, strict=True)
        for parameter, box in ((parameter, box) for parameter, box in boxes if isinstance(box, WholeField)):
            allowed = parameter.values
            for wrong in (allowed[0] + 0.5, allowed[0] - 1, allowed[-1] + 1):
                retype(box, str(wrong))
                QTest.keyClick(box, Qt.Key_Return)
                assert dialog.isVisible() and box.text() == str(wrong)
                assert dialog.message.text().startswith(f'{parameter.title}: "{wrong}" is not')
            retype(box, f"{2 * allowed[0]}/2")
            QTest.keyClick(box, Qt.Key_Up)
            assert box.value() == allowed[1]
            walked += 1
        assert not [box for box in dialog.form.sizes if isinstance(box, QComboBox) and box.isEditable()]
    assert walked > len(templates)


@pytest.mark.parametrize("ref", [Ref("node", "t"), Ref("link", 0), Ref("function", "w5")], ids=str)
def test_every_number_of_the_inspector_is_taken_whole_or_refused(ws, qapp, ref):
    ws.actions["view.advanced"].trigger()
    ws.selection.select([ref])
    qapp.processEvents()
    form = next(form for form in ws.window.findChildren(ItemForm) if form.isVisible())
    keys = [field.key for field in FIELDS[ref.kind] if field.form == "number" and field.attribute]
    assert len(keys) >= 3
    for key in keys:
        editor, before = form.editors[key], ws.document.instance
        for wrong in NEVER_A_NUMBER:
            retype(editor, wrong)
            QTest.keyClick(editor, Qt.Key_Return)
            assert form.errors[key].text() and (editor.text(), ws.document.instance) == (wrong, before)
        retype(editor, "25/2")
        QTest.keyClick(editor, Qt.Key_Return)
        assert getattr(item(ws.document.instance, ref), key) == 12.5


def test_no_field_filters_keys_and_none_is_missing_here():
    folder = Path(calp_gui.ui.__file__).parent
    sources = {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in folder.rglob("*.py")}
    filtering = re.compile(r"QSpinBox|QDoubleSpinBox|Validator|[iI]nputMask|QInputDialog")
    assert not [name for name, text in sources.items() if filtering.search(text)]
    makes_a_field = re.compile(r"(LineEdit|WholeField)[()]")
    walked = {
        *(f"editors/{name}.py" for name in ("delay_dialog", "item_form", "template_form")),
        *(f"importing/{name}.py" for name in ("form", "reading_panel")),
        *(f"solve/{name}.py" for name in ("limits_popup", "solver_settings")),
        *(f"what_if/{name}.py" for name in ("purchase_page", "sweep_form")),
        "compare/experiment_form.py",  # in the tests of that dialog
        "results/measured_dialog.py",  # in the tests of the model guide
        "solve/own_oracle_dialog.py",  # a file and a name, but no number
        "results/size_notice.py",
        "schedule/summary.py",
        "widgets/number_fields.py",
    }
    as_the_inspector = {"canvas/input/inline_editor.py", "editors/table_view.py", "widgets/fields.py"}
    only_words = {
        *("canvas/menus/chooser.py", "editors/document_form.py", "importing/library.py"),
        *("help/manual.py", "help/shortcuts.py", "schedule/pane.py"),
    }
    found = {name for name, text in sources.items() if makes_a_field.search(text)}
    assert found - as_the_inspector - only_words == walked
