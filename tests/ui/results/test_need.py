from dataclasses import replace

import calp_gui
from calp_gui.analysis import deadlines
from calp_gui.ui.results.headline import Headline
from calp_gui.ui.results.need import Need
from calp_gui.ui.schedule.scheduler import Scheduler
from tests.support import DATA, known
from tests.ui.solve.test_solve import open_limits


def require(workspace, qtbot, settle, text):
    popup = open_limits(workspace)
    popup.entries["required_rate"].selectAll()
    qtbot.keyClicks(popup.entries["required_rate"], f"{text}\r")
    popup.close()
    settle(workspace)


def test_the_headline_and_the_schedule_follow_the_required_rate(workspace, qtbot, settle):
    instance = calp_gui.load(DATA / "latency" / "nobel-eu-chain6-loose.calp")
    workspace.document.reset(instance)
    workspace.solver.solve()
    settle(workspace)
    need, answer = workspace.shared(Need), workspace.answer.fresh
    assert need.in_time.text().startswith("In time") and not need.required.isVisible()
    require(workspace, qtbot, settle, "400")
    assert need.required.text().startswith("Met") and not need.buy.isVisible()
    assert workspace.answer.fresh is answer

    pane, scheduler = workspace.drawer.open("schedule"), workspace.shared(Scheduler)
    rates = []
    for place in range(pane.goal.count()):
        pane.goal.activated.emit(place)
        settle(workspace)
        rates.append(round(scheduler.built.finished.schedule.rate))
    assert 400 == rates[0] < rates[1] < rates[2] == 667

    require(workspace, qtbot, settle, "700")
    assert need.required.text().startswith("Cannot be met")
    open_limits(workspace).lift.click()
    require(workspace, qtbot, settle, "70000")
    need.buy.click()
    assert workspace.drawer.open("what-if").purchase.target.text() == "70 k"
    for _ in range(3):
        workspace.document.history.undo()
    settle(workspace)
    assert workspace.document.instance == replace(instance, required_rate=400)
    assert need.required.text().startswith("Met")


def test_the_headline_and_the_pane_share_one_search_and_tell_its_progress(workspace, settle, monkeypatch):
    begun, search, said = [], deadlines._Search, []
    monkeypatch.setattr(deadlines, "_Search", lambda *given: begun.append(1) or search(*given))
    workspace.jobs.progressed.connect(lambda: said.extend(job.title for job in workspace.jobs.running))
    workspace.document.reset(calp_gui.load(DATA / "latency" / "nobel-eu-chain6-tight.calp"))
    workspace.drawer.open("schedule")
    workspace.solver.solve()
    settle(workspace)
    assert workspace.shared(Need).lines and workspace.shared(Scheduler).built and len(begun) == 1
    assert any(title.startswith(("Looking for a schedule in time", "Checking")) for title in said)


def test_a_buffer_is_cut_into_chunks_timed_and_drawn(workspace, settle):
    whole = calp_gui.from_templates("gpu-servers:servers=1,gpus-per-server=4", "allreduce:chunks=1")
    workspace.document.reset(whole := replace(whole, batch=None, limits=calp_gui.Limits(latency=0.005)))
    workspace.solver.solve()
    settle(workspace)
    headline, need = workspace.window.findChild(Headline), workspace.shared(Need)
    assert "Cut the buffer into chunks" in headline.advice.text() and not need.batch.isVisible()
    headline.cut.click()
    workspace.solver.solve()
    settle(workspace)
    assert need.batch.text().startswith("The whole buffer") and "within" in need.batch.text()
    assert "bound for large buffers" in headline.figures.text() and not headline.cut.isVisible()

    workspace.drawer.open("schedule")
    settle(workspace)
    time = workspace.shared(Scheduler).built.finished.batch_time
    assert f"{1000 * time:.4g}" in need.batch.text()
    workspace.actions["what-if.buffers"].trigger()
    settle(workspace)
    pane = workspace.drawer.open("what-if")
    pane.refresh()
    assert [curve.role for curve in pane.chart.content.curves] == ["rate", "other", "bound"]
    workspace.document.history.undo()
    assert workspace.document.instance == whole


def test_the_headline_and_the_tab_share_the_schedule_of_a_batch(workspace, settle, monkeypatch):
    built, build = [], deadlines.full_rate_schedule
    monkeypatch.setattr(deadlines, "full_rate_schedule", lambda *given: built.append(1) or build(*given))
    workspace.document.reset(replace(known("two-routes"), batch=30))
    workspace.drawer.open("schedule")
    workspace.solver.solve()
    settle(workspace)
    assert workspace.shared(Need).lines and workspace.shared(Scheduler).built and len(built) == 1


def test_the_time_follows_the_batch_without_a_new_solve(workspace, qtbot, settle):
    workspace.document.reset(known("two-routes"))
    workspace.solver.solve()
    settle(workspace)
    need, answer = workspace.shared(Need), workspace.answer.fresh
    for typed, time in (("3k", "200"), ("6k", "400")):
        popup = open_limits(workspace)
        popup.entries["batch"].selectAll()
        qtbot.keyClicks(popup.entries["batch"], f"{typed}\r")
        popup.close()
        settle(workspace)
        assert f"takes {time}" in need.batch.text() and workspace.answer.fresh is answer
    for _ in range(2):
        workspace.document.history.undo()
    settle(workspace)
    assert not need.batch.isVisible()
