"""A doubt stops the import with the cell and an option, and that very option settles it."""

import json
import re
import shlex

import pytest

from calp_gui import InputError, from_files, load
from calp_gui.cli.main import main

TASKS = "name,inputs,size (MB),runtime\nx,,8,\nf,x,1,90 s\n"


@pytest.fixture
def run(tmp_path, capsys):
    """Gives the instance, or the refusal. Keywords are options with a file's text."""

    def run(options="", **files):
        words = []
        for option, text in files.items():
            (tmp_path / option).write_text(text, "utf-8")
            words += [f"--{option}", str(tmp_path / option)]
        status = main(["import", *words, *shlex.split(options), "-o", str(tmp_path / "x.calp"), "--force"])
        said = capsys.readouterr().err
        assert status in (0, 2)
        return said.splitlines()[-1] if status else load(tmp_path / "x.calp")

    return run


def links(instance):
    return [f"{k.source} {k.target} {k.capacity:g} {k.mode} {k.delay:g}" for k in instance.links]


@pytest.mark.parametrize(
    ("text", "cell", "wanted"),
    [
        ("from,to,speed,latency\na,b,1G,5", 'line 2, "latency": "5"', ["a b 1e+09 shared 0.005"]),
        (
            "from,to,speed\na,b,1M\nb,c,2",
            'line 3, "speed": "2"',
            ["a b 1e+06 shared 0", "b c 2e+09 shared 0"],
        ),
        ("from,to,speed (thousands of Mbps)\na,b,2", "is unclear", ["a b 2e+09 shared 0"]),
        ("from,to,speed (GB/S)\na,b,2", '"GB/S" is unclear', ["a b 2e+09 shared 0"]),
        (",a,b\na,,2\nb,2G,", 'line 2, "entry": "2"', ["a b 2e+09 duplex 0"]),
        ('graph { a -- b [capacity="1G", delay=2] }', 'line 1, "delay"', ["a b 1e+09 shared 0.002"]),
        ("from;to;capacity\na;b;1,250", 'line 2, "capacity": "1,250"', ["a b 1250 shared 0"]),
        (
            "Site,Provider,Mbps\na,p,1\nb,p,2",
            "line 1: which columns",
            ["a p 1e+06 shared 0", "b p 2e+06 shared 0"],
        ),
        ("from,to,speed,Qty\na,b,1,2", 'line 1, "Qty"', ["a b 1 shared 0"] * 2),
        ("from,to,speed,speed\na,b,1,2", "two columns are named", ["a b 1 shared 0"]),
        ("from,to,down,up\na,b,9,1", "which way", ["a b 9 one-way 0", "b a 1 one-way 0"]),
        ("from,to,speed\na,b,1\nb,a,1\na,c,2", "line 2 and line 3", ["a b 1 duplex 0", "a c 2 one-way 0"]),
    ],
)
def test_the_first_option_that_is_named_answers(run, text, cell, wanted):
    said = run(network=text)
    assert cell in said
    assert links(run(re.search(r"Answer with (--[^(,]+)", said)[1], network=text)) == wanted


@pytest.mark.parametrize(("answer", "count"), [("once", 2), ("parallel", 3)])
def test_what_else_a_row_may_be(run, answer, count):
    instance = run(f"--both-ways {answer}", network="from,to,speed\na,b,1\nb,a,1\na,c,2")
    assert [k.mode for k in instance.links] == ["duplex" if answer == "once" else "shared"] * count


def test_a_blank_is_asked_for_and_the_answer_is_kept_in_the_notes(run):
    text = TASKS + "g,f,1,\n"
    assert re.search('line 4, "runtime".*work of "g".*--blank work=', run(computation=text))
    assert "--unit work=s" in run("--blank work=5", computation=text)
    instance = run("--blank 'work=2 min'", computation=text)
    assert instance.function["g"].work == 120 and 'a blank work is 2 min: "g"' in instance.notes


def test_plain_numbers_are_easy_until_the_other_half_has_units(run):
    plain = {"network": "a,b,10\nb,c,5", "computation": "name,inputs,size,work\nx,,8,\nf,x,,3\ng,f,2,"}
    assert [(f.size, f.work) for f in run(**plain).functions] == [(8, 1), (1, 3), (2, 1)]
    assert re.search('network: line 1, "column 3".*--unit capacity', run(**plain | {"computation": TASKS}))
    assert re.search('computation: line 2, "size".*--unit size', run(**plain | {"network": "a,b,10G"}))


def test_a_prefix_is_not_put_before_the_prefix_of_its_column(run):
    assert '"2.5k" may be kbit/s' in run(network="from,to,speed (Mbps)\na,b,2.5k")
    assert '"2G" and its unit' in run(computation="from,to,size (GB)\nx,f,2G")


def test_python_names_its_own_keywords(tmp_path):
    (path := tmp_path / "n.csv").write_text("Site,Provider,speed,latency\na,p,1G,5\nb,p,1G,6")
    with pytest.raises(InputError, match=r"reading=\{'network': \{'columns': \{'1': 'from', '2': 'to'"):
        from_files(path)
    reading = {"network": {"columns": {"1": "from", "2": "to"}}}
    with pytest.raises(InputError, match=r"units=\{'delay': 'ms'\}"):
        from_files(path, reading=reading)
    with pytest.raises(InputError, match='"latency" is not one of'):
        from_files(path, reading=reading, units={"latency": "us"})
    with pytest.warns(UserWarning, match="As answered"):
        assert from_files(path, reading=reading, units={"delay": "us"}).links[0].delay == 5e-6


def test_the_direction_of_a_computation_under_unknown_words_is_asked(run):
    text = "Tehtävä,Edeltäjä\ng,f\nh,g"
    assert "which way does the data flow" in run(computation=text)
    assert run("--column 2=from --column 1=to", computation=text).function["h"].inputs == ("g",)


@pytest.mark.parametrize(
    "text",
    [
        "Hostname,Status,Owner\na,online,bob\nb,online,bob",
        "Device,Interface,Speed\nsw1,Gi0/1,1G\nsw1,Gi0/2,1G",
        "Source Port,Destination Port\neth0,eth1\neth1,eth2",
        "site,dc1,dc2\na,10,20\nb,20,10",
        "JobID,JobName,State,Memory\n1,a,COMPLETED,1G\n2,b,COMPLETED,1G",
    ],
)
def test_a_table_that_is_no_graph_is_refused_without_an_option_to_force_it(run, text):
    said = run("--default-capacity 1", network=text)
    assert "holds no graph" in said and "--" not in said


@pytest.mark.parametrize(
    "text",
    [
        "Device,Local Port,Remote Device,Remote Port,Speed\n"
        "a,Gi1,b,Gi2,1G\nb,GigabitEthernet2,a,Gi1,1G\nb,Gi3,c,e,1G",
        "Device,Port,Device,Port,Speed,Unit\na,1,b,1,1,Gbps\nb,2,c,1,1000,Mbps",
        "from,to,speed\na:eth1,b:eth0,1G\nb:eth1,c:eth0,1G",
        "A end,,Z end,,Link\nSite,Device,Site,Device,Speed\nL,a,P,b,1G\nP,b,R,c,1G",
        "From,To,Speed\nBackbone,,\na,b,1G\nSubtotal,,1G\nAccess,,\nFrom,To,Speed\nb,c,1G",
        "Nodo origen;Nodo destino;Ancho de banda (Mbps)\na;b;1 000\nb;c;1 000",
    ],
)
def test_lists_of_cables_as_people_keep_them(run, text):
    assert links(run(network=text)) == ["a b 1e+09 shared 0", "b c 1e+09 shared 0"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("from,to\na,b\nB,c", 'line 3: "B" would be another node than "b"'),
        ('from,to\na,"b, c"', '"b, c" would be one node'),
        ("from,to\nsw,host1;host2", "looks like several"),
        ("from,to\nhub,east & west\neast,west", "looks like several"),
        ("from,to\nspine,leaf[1-4]", "looks like several"),
        ("from,to\na,b\na,b (backup)", 'another node than "b"'),
        ("from,to\nsw1.example.com,x\nsw1,y", 'another node than "sw1"'),
        ("from,to\nsw1 Gi0/1,x\nsw1 Gi0/2,y", 'another node than "sw1 Gi0/1"'),
        ("from,to\nsw1:1,x\nsw1:2,y", 'another node than "sw1:1"'),
        ("from,to\nA,a\nA,1-Jan", 'Check "1-Jan" too'),
        ("from,to\ncore,a\nditto,b", "would be the name of a node"),
        ("|from|to|\n|a|b|\n|~~b~~|~~c~~|", "would be the name of a node"),
        ("|from|to|\n|a|b<br>c|", "looks like several"),
        ("from,to\ncore,02-Mar", "turned into a date"),
        ("from,to\ncore,2026-01-02 00:00:00", "turned into a date"),
        ("name,inputs\ndetect,camera\nalert,detcet", 'line 3: "detcet" has no row, but "detect" has'),
        ("name,inputs\ncamera,\nalert,camera;mic", '"mic" has no row, though others'),
        ("name,children\na,b;sink\nb,end\nend,", '"sink" has no row'),
    ],
)
def test_a_name_that_looks_like_a_slip_is_a_question(run, rows, cause):
    said = run(computation=rows)
    assert cause in said and "--names as-written" in said
    assert run("--names as-written", computation=rows).functions


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        ('from,to\n"Austin, TX","Paris, FR"\n"(0, 1)",R&D', 4),
        ("from,to\ncuda:0,cuda:1\nhub (east),hub (west)", 4),
        ("from,to\npod1 tor1,pod1 tor2", 2),
        ("name,inputs\nlayer1,layer0\nlayer2,layer1", 3),
        ("name,input 1,input 2\nf,x,y\ng,f,z", 5),
    ],
)
def test_ordinary_names_are_no_slips(run, rows, count):
    assert len(run(computation=rows).functions) == count


@pytest.mark.parametrize(("role", "count"), [("status", 1), ("ignore", 3)])
def test_links_that_are_out_of_service(run, role, count):
    rows = "from,to,speed,State\na,b,1,up\nb,c,1,Down\nc,a,1,planned"
    assert 'line 3, "State"' in run(network=rows)
    assert len(run(f"--column State={role}", network=rows).links) == count


@pytest.mark.parametrize(
    ("rows", "cause"), [("from,speed\na,1G\nb,2G", "other end"), ("inputs,work\na,1\nb,2", "own name")]
)
def test_a_missing_column_is_named(run, rows, cause):
    assert cause in run(network=rows)


def test_the_corner_of_a_matrix_may_say_that_rows_receive(run):
    assert links(run(network="to \\ from,a,b\na,,1\nb,9,")) == ["b a 1 one-way 0", "a b 9 one-way 0"]


def test_blanks_in_a_workflow(run):
    files = [{"link": "output", "name": "m"}, {"link": "output", "name": "n", "sizeInBytes": 5}]
    tasks = [
        {"name": "a", "runtime": 3, "files": files},
        {"name": "b", "files": [{"link": "input", "name": "m"}]},
    ]
    text = json.dumps({"workflow": {"tasks": tasks}})
    assert 'the file "m" has no size' in run(computation=text)
    assert 'work of "b"' in run("--blank size=1kB", computation=text)
    found = run("--blank size=1kB --blank work=2", computation=text).function
    assert (found["m"].size, found["a"].size, found["b"].work) == (8000, 8040, 2)


def test_blanks_in_dagbench(run):
    tasks = [{"name": "a", "cost": 5}, {"name": "b"}, {"name": "c", "cost": 2}]
    edges = [{"source": "a", "target": "b", "size": 3}, {"source": "b", "target": "c"}]
    text = json.dumps({"task_graph": {"tasks": tasks, "dependencies": edges}})
    assert 'work of "b"' in run(computation=text)
    assert 'size of "b"' in run("--blank work=4", computation=text)
    b = run("--blank work=4 --blank size=7", computation=text).function["b"]
    assert (b.work, b.size) == (4, 7)


def test_a_device_brings_typical_delays(run):
    table = "\tGPU0\tGPU1\nGPU0\t X \tNV4\nGPU1\tNV4\t X \n"
    assert [k.delay for k in run("--device 'H100 SXM'", network=table).links] == [1.9e-6, 1.25e-6, 1.25e-6]
    assert not any(k.delay for k in run("--speed nvlink=1GB/s --speed pcie=1GB/s", network=table).links)


def test_an_answer_leaves_a_file_with_units_of_its_own_alone(run, tmp_path):
    first = run(network="from,to,speed,delay\na,b,1G,5 ms")
    again = run("--unit delay=ms --unit capacity=Mbps", network=(tmp_path / "x.calp").read_text("utf-8"))
    assert links(again) == links(first) == ["a b 1e+09 shared 0.005"]
