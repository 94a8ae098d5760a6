"""Instance files as benchmarks, courses and programs lay them out."""

import json
import re
import zipfile
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import document, tdcheck

from tdcheck import InputError, read_instance

FIRST, SECOND = [(0, 6), (4, 2), (11, 3)], [(1, 9), (5, 7)]
ROWS = "0 6 8\n4 2 0\n11 3 5\n"


def read(content, **options):
    """The instance, and everything that was said of it."""
    Path("jobs").write_bytes(content.encode() if isinstance(content, str) else content)
    notes = []
    return read_instance("jobs", **{"beta": 0} | options, note=notes.append), "\n".join(notes)


def times(content, **options):
    return [(job.release, job.alpha) for job in read(content, **options)[0].jobs]


def short(value):
    return ascii(value)[:50]


@pytest.mark.parametrize(
    "content",
    [
        f"3 3\n{ROWS}",
        f"3\n{ROWS}",
        f"3 3\n{ROWS}".replace(" ", "\t"),
        f"3  \n{ROWS}".replace(" ", ","),
        "  3   3\r\n 0\t6  8 \r\n 4\t2  0\r\n11\t3  5",
        "3\n0 6\n4 2\n11 3\n",
        "3 2\n0 6\n4 2\n11 3\n",
        "3\nP1 0 6\nP2 4 2\nP3 11 3\n",
        f"# made by a script\n3 # jobs\n\n# r, p and q follow\n{ROWS}",
        f"data.000:\n3\n{ROWS}\nschr:\n19\n1 2 3\n",
        f"    old new\nset:1 21 19\n----------\n\nset.1\n3\n{ROWS}",
        f"3\n{ROWS}19\nEOF\n",
        f"3\nr p q\n{ROWS}",
        f"r p q\n3\n{ROWS}",
        "PID,AT,BT\nP1,0,6\nP2,4,2\nP3,11,3\n",
        "P,Arrival,Burst\n7,0,6\n3,4,2\n9,11,3\n",
        "P,Arrival,Duration\n1,0,6\n2,4,2\n3,11,3\n",
        "r,p,duration\n0,6,1\n4,2,1\n11,3,1\n",
        "pid,arrival_time,burst_time,priority\n1,0,6,2\n2,4,2,1\n3,11,3,3\n",
        "Process ID  Arrival Time  Burst Time  Waiting Time\nA 0 6 0\nB 4 2 2\nC 11 3 0\n",
        "| task | r | duration |\n|---|--:|--:|\n| a | 0 | 6 |\n| b | 4 | 2 |\n| c | 11 | 3 |",
        "```csv\nr,p\n(h),min\n０,6\n4,2\n１１,3\n```\n",
        ",0,1,2\nr,0,4,11\np,6,2,3\n",
        "job 1 2 3\nrelease 0 4 11\np 6 2 3\n",
        "Exercise\nj;J1;J2;J3\np_j;6;2;3\nd_j;9;9;20\nr_j;0;4;11\n",
        "Arrival time 0 4 11\nBurst time 6 2 3\n",
        "n = 3;\nr = [0, 4, 11];\np = [6,2, 3]; % hours\n",
        "r: 0, 4, 11\np: 6 2 3\n",
        '{"r": [0, 4, 11], "p": [6, 2, 3]}',
        '{"jobs": ["a", "b", "c"], "durations": [6, 2, 3], "release_times": [0, 4, 11]}',
        '{"jobs": {"release": [0, 4, 11], "alpha": [6, 2, 3]}}',
        '{"jobs": {"a": {"r": 0, "p": 6}, "b": {"r": 4, "p": 2}, "c": {"r": 11, "p": 3}}}',
        json.dumps({"processes": [{"P": 1, "arrival": r, "burst": p} for r, p in FIRST]}),
    ],
    ids=short,
)
def test_a_public_layout_loads_unchanged(content):
    assert times(content) == FIRST


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        (f"3 3\n{ROWS}".replace(" ", "\t"), "r,p,-"),
        (f"3 3\n{ROWS}", "r,p,q"),
        ("Nr;Ankunft;Dauer\n1;0;6\n2;4;2\n3;11;3\n", "-,r,p"),
        ("Plan for May\nwhen it comes,how long it takes\n0,6\n4,2\n11,3\n", "r,p"),
        ("when it comes   how long\n0 6\n4 2\n11 3\n", "r,p"),
        ("alpha,release\n0,6\n4,2\n11,3\n", "release,alpha"),
        ("a,p,r\n1,6,0\n1,2,4\n1,3,11\n", "-,p,r"),
        ("job,release,duration\n1,0,6\n2,4,2\n3,11,3\n", "release,duration"),
        ("a 0 6\nb 4 2\np 11 3\n", "name,r,p"),
        ("Ankunft 0 4 11\nDauer 6 2 3\n", "r,p"),
        ("job 1 2 3\nrelease 0 4 11\np 6 2 3\n", "-,r,p"),
        ("job 1 2 3\nrelease 0 4 11\np 6 2 3\n", "r,p"),
        ('{"x": [0, 4, 11], "y": [6, 2, 3]}', "r,p"),
        (json.dumps([{"von": r, "dauer": p} for r, p in FIRST]), "r,p"),
    ],
    ids=short,
)
def test_columns_work_with_any_header(content, columns):
    assert times(content, columns=columns) == FIRST


LABELLED = f"set.0:\n3\n{ROWS}\nbest:\n3\n0 1 2\n\nset.1:\n2\n1 9 0\n5 7 1\n\nbest:\n1\n1 0\n"
AS_JSON = [{"jobs": [{"r": r, "p": p} for r, p in jobs]} for jobs in (FIRST, SECOND)]


@pytest.mark.parametrize(
    "content",
    [
        LABELLED,
        f"3 3\n{ROWS}2 3\n1 9 0\n5 7 1\n",
        f"2\n3\n{ROWS}\n2\n1 9 0\n5 7 1\n",
        "3 2\n0 6\n4 2\n11 3\n2 2\n1 9\n5 7\n",
        "Instance 1\nr p\n0 6\n\n4 2\n11 3\nInstance 2\nr p\n1 9\n5 7\n",
        "r 0 4 11\np 6 2 3\n\nr 1 5\np 9 7\n",
        json.dumps(AS_JSON),
        json.dumps({"instances": AS_JSON}),
        json.dumps({"small": AS_JSON[0]["jobs"], "smaller": AS_JSON[1]["jobs"]}),
    ],
    ids=short,
)
def test_one_of_several_instances_must_be_chosen(content):
    with pytest.raises(InputError, match="2 instances; choose with --instance"):
        read(content)
    assert [times(content, instance=k) for k in (1, 2)] == [FIRST, SECOND]
    with pytest.raises(InputError, match="--instance 3 is not one"):
        read(content, instance=3)


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("# one\n0 6\n4 2\n11 3\n\n# two\n1 9\n5 7\n", "r,p"),
        ("r,p\n0,6\n4,2\n11,3\n\n1,9\n5,7\n", None),
        ("r,p\n0,6\n4,2\n11,3\nr,p\n1,9\n5,7\n", None),
        ("instance,r,p\nx,0,6\nx,4,2\nx,11,3\ny,1,9\ny,5,7\n", None),
        (json.dumps([{"instance": 1 + (p > 6), "r": r, "p": p} for r, p in FIRST + SECOND]), None),
    ],
    ids=short,
)
def test_groups_that_may_be_instances_are_never_merged_in_silence(content, columns):
    assert times(content, columns=columns) == FIRST + SECOND
    assert "--instance" in read(content, columns=columns)[1]
    assert [times(content, columns=columns, instance=k) for k in (1, 2)] == [FIRST, SECOND]
    with pytest.warns(UserWarning, match="--instance"):
        read_instance("jobs", beta=0, columns=columns)


def test_each_instance_has_its_own_rate():
    content = "# beta = 2\n1\n0 6\n# beta = 3\n1\n4 2\n1\n5 5\n"
    assert [read(content, beta=None, instance=k)[0].beta for k in (1, 2, 3)] == [2, 3, 2]


def test_the_command_chooses_an_instance_by_its_label():
    Path("sets.txt").write_text(LABELLED)
    refused = tdcheck("run", "sets.txt", "--beta", 0)
    assert refused.returncode == 2
    assert "1 (set.0), 2 (set.1)" in refused.stderr
    ran = document("run", "sets.txt", "--beta", 0, "--instance", "set.1", "--algorithm", "optimal")
    assert ran["schedules"][0]["makespan"] == "17"


@pytest.mark.parametrize(
    ("content", "columns", "jobs", "said"),
    [
        ("2 2\n1 9\n5 7\n", "r,p", [(2, 2), *SECOND], "row 1 is read as a job"),
        ("2 1\n1 9\n5 7\n", "r,p", [(2, 1), *SECOND], "row 1 is read as a job"),
        (f"3 2\n{ROWS}", None, FIRST, "its 2 is not used"),
        ("2 2\n1 9\n5 7\n", None, SECOND, "row 1 is read as the count"),
        ("4,3\n1,9,a\n5,7,b\n", "r,p,name", [(4, 3), *SECOND], "row 1 is read as a job"),
        (f"3\n{ROWS}", None, FIRST, "read as --columns release,alpha,delivery"),
        ("r\tp\n1.500\t2\n", None, [(1.5, 2)], "1.500 is read as a decimal"),
        ("job,a,b\n1,5,0.5\n2,3,1\n", None, [(0, 5), (0, 3)], "released at 0"),
        ("duration\n2\n5\n3\n", None, [(0, 2), (0, 5), (0, 3)], "released at 0"),
        ("3\n5\n4\n1\n", None, [(0, 5), (0, 4), (0, 1)], "released at 0"),
        ("r,p\n2,\n1,9\n5,7\n", None, SECOND, "row 2 is read as the count"),
        ('{"M": 2, "p": [5]}', None, [(0, 5)], "ignoring the key 'M'"),
        ('{"preemption": true, "p": [5]}', None, [(0, 5)], "only with --preemption"),
        ('{"p": [5, 3]}', None, [(0, 5), (0, 3)], "released at 0"),
        ("P,Arrival,Dauer\n1,0,6\n2,4,2\n", None, [(0, 1), (4, 2)], "'P' is taken for alpha"),
    ],
    ids=short,
)
def test_what_could_be_read_another_way_is_said(content, columns, jobs, said):
    assert times(content, columns=columns) == jobs
    assert said in read(content, columns=columns)[1]


@pytest.mark.parametrize(
    ("content", "columns", "why"),
    [
        (f"4\n{ROWS}", None, "row 1 counts 4 jobs, and 3 follow"),
        (f"2 3\n{ROWS}", None, "row 1 counts 2 jobs, and 3 follow"),
        (f"data.0:\n3\n{ROWS}data.1:\n4\n{ROWS}", None, "row 7 counts 4 jobs"),
        (f"data.0:\n3\n{ROWS}data.1:\n{ROWS}", None, "row 7 stands under no count"),
        ("2\n0 6 8\n4 2\n", None, "row 3: 2 cells"),
        ("2\n0 6 8\n4 x 1\n", None, "row 3: alpha 'x'"),
        ("2\nNaN 6 8\n4 2 1\n", None, "row 2: release 'NaN'"),
        ("r,p\n,2\n1,9\n5,7\n", None, "row 2: release is empty"),
        ("1\n1 2 3 4\n", None, "4 columns; give --columns"),
        (f"3\n{ROWS}", "r,p", "3 cells, where 2 columns are named"),
        ("O,6\n4,2\n", "r,p", "row 1: release 'O'"),
        ("relase,alpha\n0,6\n", None, "'relase' could be release"),
        ("job,release,p\n1,0,6\n", "p,r", "list them all"),
        ("r,burst,duration\n0,1,2\n", None, "both 'burst' and 'duration'"),
        ("r,0,,11\np,,2,3\n", None, "job 1: alpha is empty"),
        ("r 0 4 11\np 6 2\n", None, "row 2: p has 2 values"),
        ('{"r": [0, 4], "p": [6]}', None, "'r' has 2 values"),
        ('[{"r": 0, "p": 1}, {"p": 1}]', None, "job 2: release is missing"),
        ('sep="\nr"p\n0"1\n', None, "quotation mark"),
        ("0,6,-1\n", "r,p,w", "row 1: weight is -1"),
    ],
    ids=short,
)
def test_a_broken_layout_is_named(content, columns, why):
    with pytest.raises(InputError, match=why):
        read(content, columns=columns)


@pytest.mark.parametrize(
    "content",
    [
        "r,p,w,q\n0,6,1/2,8\n4,2,3,0\n",
        "Release;Alpha;Weight;Delivery time\n0;6;0,5;8\n4;2;3;0\n",
        "r 0 4\np 6 2\nw_j .5 3\nq_j 8 0\n",
        '{"r": [0, 4], "p": [6, 2], "weights": [0.5, 3], "q": [8, 0]}',
        '[{"r": 0, "p": 6, "weight": 0.5, "delivery": 8}, {"r": 4, "p": 2, "w": 3}]',
    ],
    ids=short,
)
def test_weights_and_delivery_times(content):
    jobs = read(content)[0].jobs
    assert [(job.weight, job.delivery) for job in jobs] == [(Fraction(1, 2), 8), (3, 0)]


def test_json_carries_the_machines():
    content = '{"beta": 0, "machines": %s, "r": [0, 0], "p": [5, 3]}'
    assert [read(content % m)[0].machines for m in ("2", '["a", "b", "c"]', "null")] == [2, 3, 1]
    for wrong in ("0", "-1", "2.5"):
        with pytest.raises(InputError, match="machines is"):
            read(content % wrong)
    assert "--law" in read('{"law": "learning", "p": [1]}')[1]
    Path("two.json").write_text(content % 2)
    for options, makespan in (([], "5"), (["--machines", 1], "8")):
        ran = document("run", "two.json", "--algorithm", "optimal", *options)
        assert ran["schedules"][0]["makespan"] == makespan


@pytest.mark.parametrize("cell", ["heavy", "-2", "", '"1,000"'])
def test_a_weight_that_is_no_number_stops_only_what_needs_it(cell):
    content = f"r,p,weight\n1,9,2\n5,7,{cell}\n"
    instance, said = read(content)
    assert [(job.alpha, job.weight) for job in instance.jobs] == [(9, 1), (7, 1)]
    assert "ignoring every weight" in said
    with pytest.raises(InputError, match="row 3: weight"):
        read(content, strict=True)


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,200", ".", 1200),
        ("1.200", ",", 1200),
        ("1,200", ",", Fraction(6, 5)),
        ("1,200,000", ".", 1200000),
        ("1,200.5", None, Fraction(2401, 2)),
        ("1.200,500", None, Fraction(2401, 2)),
        ("1\u202f200", None, 1200),
    ],
)
def test_thousands_separators(cell, decimal, value):
    assert times(f'r,p\n"{cell}",3\n', decimal=decimal) == [(value, 3)]


def with_formula(cell, flag):
    """A workbook whose cell B3 is `cell`, as programs other than openpyxl write it."""
    book = openpyxl.Workbook()
    for row in (["r", "p"], [1, 9], [5, "=1"]):
        book.active.append(row)
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("made.xlsx", "w") as made:
        for name in plain.namelist():
            text = re.sub(r'<c r="B3".*?</c>', cell, plain.read(name).decode())
            if 't="str"' in cell:
                text = re.sub(r'<c r="A3".*?</c>', "", text)
            made.writestr(name, text.replace('fullCalcOnLoad="1"', flag))
    return Path("made.xlsx").read_bytes()


def test_a_formulas_stand_in_is_no_result():
    pending, cell = 'fullCalcOnLoad="1"', '<c r="B3"><f>C3+D3</f><v>%d</v></c>'
    with pytest.raises(InputError, match=r"row 3: .*never computed"):
        read(with_formula(cell % 0, pending))
    assert times(with_formula(cell % 0, "")) == [(1, 9), (5, 0)]
    assert times(with_formula(cell % 7, pending)) == SECOND
    assert times(with_formula('<c r="B3" t="str"><f>""</f><v></v></c>', pending)) == [(1, 9)]


LINES = ["", "1", "2", "2 2", "2 3", "0 5", "0 5 1", "1,2,3", "data.1:", "best:", "# c", "r p", "p"]
LINES += ["r 0 1", "p 1 2", "p = [1]", "p = []", "x", "beta 1", "instance,p", "---", "a 1", ","]


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(LINES), max_size=8),
    st.sampled_from([None, "r,p", "-,r,p", "p"]),
    st.sampled_from([None, 1, 2]),
)
def test_any_layout_gives_an_instance_or_a_clear_error(lines, columns, instance):
    try:
        jobs = times("\n".join(lines), columns=columns, instance=instance)
    except InputError as error:
        assert str(error).startswith("jobs: ")
    else:
        assert {value for job in jobs for value in job} <= {0, 1, 2, 3, 5}
