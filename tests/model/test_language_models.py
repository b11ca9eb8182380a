import json
from dataclasses import replace

import pytest

from calp_gui import InputError, build_schedule, from_templates, load, solve
from calp_gui.cli.main import main
from calp_gui.formats.graphs.detect import read_text
from calp_gui.model.edits.items import set_need
from calp_gui.model.language.chain import load_of, model_chain
from calp_gui.model.language.shapes import SHAPES
from calp_gui.model.language.speed import conversation_speed, with_measured_device, with_measured_plan
from calp_gui.model.templates.computation import correlation
from calp_gui.model.templates.template import with_template
from calp_gui.report.need import need_lines
from calp_gui.report.verdict import judge, side_figures
from calp_gui.solver.api import highest_rate
from calp_gui.solver.options import Options
from tests.language_models import MODELS, estimate, imported, measurements, on_devices

SMALL = MODELS / "llama3-8b.json"
CONFIG = json.loads(SMALL.read_text(encoding="utf-8"))
PAIR = {"fast": "RTX 4090", "slow": "RTX 3090"}


def total(instance, key):
    return sum(getattr(f, key) for f in instance.functions if f.inputs)


@pytest.mark.parametrize(
    ("name", "billions"), list(zip(SHAPES, (3.21, 8.03, 70.6, 7.25, 46.7, 32.8, 30.5), strict=True))
)
def test_known_shapes_have_their_published_number_of_weights(name, billions):
    assert SHAPES[name].weights / 1e9 == pytest.approx(billions, rel=0.002)


@pytest.mark.parametrize(
    ("model", "weights", "gibibytes"),
    [
        ("llama3-8b", "Q4_K_M", 4.58),
        ("llama3-8b", "fp16", 14.96),
        ("llama3-8b", "q2_k", 2.96),
        ("llama3-8b", "Q3_K_M", 3.74),
        ("llama3-8b", "Q5_K_M", 5.33),
        ("llama3-8b", "Q6_K", 6.14),
        ("llama3-70b", "Q4_K_M", 39.59),
        ("llama3-70b", "F16", 131.42),
    ],
)
def test_a_model_weighs_what_its_file_does(model, weights, gibibytes):
    made = imported(MODELS / f"{model}.json", weights=weights, context=1)
    assert total(made, "memory") * 1e9 / 2**30 == pytest.approx(gibibytes, rel=0.003)
    assert made.functions == imported(f"model:{model}", weights=weights, context=1).functions


def test_each_user_has_a_cache_and_all_share_the_weights():
    one, four = (imported(SMALL, context=8192, users=users) for users in (1, 4))
    for key in ("memory", "memory_traffic"):  # 128 KiB a token
        assert total(four, key) - total(one, key) == pytest.approx(3 * 2**30 / 1e9)
    assert load_of(four) == (4, 8192) and four.limits.pipeline


def test_a_mixture_stores_all_experts_and_reads_those_in_use(tmp_path):
    config = CONFIG | {"model_type": "mixtral", "num_local_experts": 8, "num_experts_per_tok": 2}
    (path := tmp_path / "config.json").write_text(json.dumps(config | {"vocab_size": 32000}), "utf-16")
    one, many = (imported(path, weights="F16", context=1, users=users) for users in (1, 64))
    small_steps = 32 * 0.07
    assert total(one, "memory") == pytest.approx(2 * 46.7, rel=0.01)
    assert total(one, "memory_traffic") - small_steps == pytest.approx(2 * 12.9, rel=0.02)
    assert total(many, "memory_traffic") - small_steps == pytest.approx(2 * 46.7, rel=0.01)


@pytest.mark.parametrize(
    ("change", "says"),
    [
        ({"model_type": "deepseek_v3"}, '"deepseek_v3" model is not known'),
        ({"model_type": None}, "model_type"),
        ({"num_local_experts": 8}, "num_local_experts"),
        ({"model_type": "mixtral"}, 'no "num_local_experts"'),
        ({"model_type": "gemma2"}, 'no "head_dim"'),
        ({"intermediate_size": None}, 'no "intermediate_size"'),
        ({"hidden_size": "wide"}, '"hidden_size" must be a whole number'),
        ({"num_hidden_layers": 10**9}, "from 1 to 1,000"),
        ({"num_key_value_heads": 64}, "from 1 to 32"),
        ({"quantization_config": {"quant_method": "hqq"}}, "quantization_config"),
    ],
)
def test_a_shape_that_is_not_known_is_refused(change, says):
    with pytest.raises(InputError, match=says):
        read_text(json.dumps(CONFIG | change))


@pytest.mark.parametrize(
    ("path", "options", "says"),
    [
        (SMALL, {"weights": "Q9"}, "there are Q4_K_M"),
        (SMALL, {"users": 0}, "users must be"),
        (SMALL, {"context": 1.5}, "context must be"),
        (SMALL, {"measured": {"gpu": 10}}, 'no node "gpu"'),
        ("model:gpt5", {}, "one of llama"),
        (MODELS.parent / "pipelines" / "layers32-on-6.calp", {"users": 2}, "no weights, context or users"),
    ],
)
def test_bad_options_are_refused(path, options, says):
    with pytest.raises(InputError, match=says):
        imported(path, **options)


@pytest.mark.parametrize("row", [row for row in measurements() if row[1] < 3], ids=str)
def test_speed_and_fit_agree_with_measurements(row):
    assert estimate(*row[:4]) == pytest.approx(row[4], rel=0.25)


def test_the_plan_is_the_quickest_pipeline_unless_a_latency_is_given():
    instance = on_devices(imported(SMALL, users=4), PAIR)
    quickest, fullest = solve(instance), solve(instance, max_latency=1)
    assert {step.at for step in quickest.embeddings[0].computes if step.function != "embed"} == {"fast"}
    assert fullest.rate > 1.8 * quickest.rate
    assert highest_rate(instance, quickest, Options()).rate == pytest.approx(fullest.rate)
    assert judge(instance, fullest).status.startswith("Proven the highest total")
    said, speed = judge(instance, quickest), 1 / quickest.embeddings[0].latency
    assert (said.figure, said.status) == (f"{speed:.3g}", "Proven the quickest pipeline")
    assert side_figures(instance, quickest)[0].startswith(f"In all {4 * speed:.3g} tokens/s for 4 users")


def test_the_latency_of_the_quickest_plan_is_no_deadline():
    instance = on_devices(imported(SMALL), PAIR)
    quickest = solve(instance)
    assert not list(need_lines(instance, quickest, Options()))
    for share, verdict in ((0.9, "Met"), (1.1, "Cannot be met")):
        needed = set_need(instance, share / quickest.embeddings[0].latency)
        (line,) = (each for each in need_lines(needed, solve(needed), Options()) if each.topic != "in time")
        assert line.text.startswith(verdict) and "for one conversation" in line.text
    rate = 1.5 * quickest.rate
    assert build_schedule(instance, quickest, rate=rate).rate >= rate


def test_a_scaled_device_or_plan_gives_the_measured_speed():
    alone = with_measured_device(on_devices(imported(SMALL), {"gpu": "M1 Max 64GB"}), "gpu", 30)
    assert conversation_speed(alone, solve(alone)) == pytest.approx(30, rel=1e-5)
    split = on_devices(model_chain(SHAPES["llama3-70b"]), PAIR, delay=0.002)
    plan = solve(split).embeddings[0]
    scaled = with_measured_plan(split, plan, 12)
    assert conversation_speed(scaled, solve(scaled)) == pytest.approx(12, rel=1e-5)
    with pytest.raises(InputError, match="links alone"):
        with_measured_plan(split, plan, 500)


def test_the_limit_to_a_pipeline_comes_and_goes_with_the_model():
    instance = from_templates("ring", "language-model:model=mistral-7b,weights=Q8_0,users=2")
    assert instance.limits.pipeline and instance.function["token"].at == (instance.sink,)
    assert not with_template(instance, correlation(3)).limits.pipeline


def test_a_conversation_counts_in_seconds_whatever_the_unit_of_time():
    instance = on_devices(imported(SMALL), {"gpu": "RTX 4090"})
    slow = replace(instance, units=tuple((dict(instance.units) | {"time": "min"}).items()))
    assert conversation_speed(slow, solve(slow)) * 60 == pytest.approx(
        conversation_speed(instance, solve(instance))
    )


def test_the_commands_go_from_a_config_to_a_launch(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text("from,to,capacity\na,b,1 Gbps\n", encoding="utf-8")
    (tmp_path / "nodes.csv").write_text("name,device\na,RTX 4090\nb,RTX 3060\n", encoding="utf-8")
    files = ["--network", "links.csv", "--nodes", "nodes.csv", "--computation", str(SMALL)]
    rest = ["--weights", "Q8_0", "--context", "1000", "--users", "3", "--measured", "a=50", "--place-rest"]
    assert main(["import", *files, *rest, "--place", "token=a", "-o", "m.calp"]) == 0
    assert load("m.calp").sink == "a"
    assert main(["solve", "m.calp"]) == 0
    assert "About 50 tokens/s for one conversation" in capsys.readouterr().out
    assert main(["export", "m.calp", "--launch", "-o", "launch.txt"]) == 0
    assert "-ngl 33 --tensor-split 33 -c 3000 -np 3" in (tmp_path / "launch.txt").read_text("utf-8")
