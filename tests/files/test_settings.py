"""What a file says beside its jobs is read or named, and a job's missing field is never guessed."""

import json
from pathlib import Path

import openpyxl
import pytest

from tdcheck import InputError, read_instance

TIMES = [8, 5, 4, 6]
TABLE = "r,p\n0,8\n0,5\n0,4\n0,6\n"
ARRAYS = {"r": [0] * 4, "p": TIMES}
JOBS = [{"r": 0, "p": time} for time in TIMES]


def read(content, **options):
    """The instance, and everything that was said of it."""
    Path("jobs").write_text(content if isinstance(content, str) else json.dumps(content))
    notes = []
    return read_instance("jobs", beta=0, note=notes.append, **options), "\n".join(notes)


def short(value):
    return ascii(value)[:60]


@pytest.mark.parametrize(
    "content",
    [
        f"m=3\n{TABLE}",
        f"machines,3\n{TABLE}",
        f"Number of machines (m): 3\n{TABLE}",
        f"# n = 4, m = 3\n{TABLE}",
        f"{TABLE}% 3 identical machines\n",
        "No. of processors;3;\nr;p\n0;8\n0;5\n0;4\n0;6\n",
        "nbMachines = 3;\np = [8, 5, 4, 6];\n",
        "m 3\nr 0 0 0 0\np 8 5 4 6\n",
        "// m := 3\n4\n0 8\n0 5\n0 4\n0 6\n",
        "3\n4\n8\n5\n4\n6\n",
        "Title\n3\n\n4 # jobs\n8 5 4 6\n",
        "3 4\n8\n5\n4\n6\n",
        "4 3\n8\n5\n4\n6\n",
        "4\t3\n8\t5\t4\t6\n",
        {"m": 3, **ARRAYS},
        {"machineCount": 3, "jobs": JOBS},
        {"n_machines": 3, "machines": ["a", "b", "c"], **ARRAYS},
        {"jobs": {"Number of processors": 3, **ARRAYS}},
        {"study": {"m": 3, "instances": [{"jobs": JOBS}]}},
    ],
    ids=short,
)
def test_the_number_of_machines_is_read(content):
    instance, said = read(content)
    assert (instance.machines, [job.alpha for job in instance.jobs]) == (3, TIMES)
    assert "ignoring" not in said


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (f"Maschinen,3\n{TABLE}", "Maschinen 3"),
        (f"Machine 3\n{TABLE}", "Machine 3"),
        (f"3\n{TABLE}", "row 1"),
        (f"# for three machines\n{TABLE}", "three machines"),
        (f"# the best on 3 machines is 9\n{TABLE}", "row 1"),
        (f"# P3||Cmax\n{TABLE}", "P3"),
        (f"# speed of machines = 3\n{TABLE}", "speed"),
        (f"# m = 2, 3\n{TABLE}", "m = 2"),
        (f"# m = 0.5\n{TABLE}", "m = 0.5"),
        (f"# beta = 1, setup = 3\n{TABLE}", "setup"),
        (f"n = 5\n{TABLE}", "n = 5"),
        ("M = 3;\np = [8, 5, 4, 6];\n", "M 3"),
        ({"workers": 3, **ARRAYS}, "'workers'"),
        ({"parameters": {"m": 3}, "jobs": JOBS}, "'parameters'"),
        ({"weight": 2, "jobs": JOBS}, "'weight'"),
        ({"precedences": [[0, 1]], **ARRAYS}, "'precedences'"),
        ({"machines": [{"speed": 2}], "jobs": JOBS}, "--speeds"),
        ({"horizon": 9, "instances": [{"jobs": JOBS}]}, "'horizon'"),
    ],
    ids=short,
)
def test_what_is_not_read_is_named(content, named):
    instance, said = read(content)
    assert (instance.machines, named in said) == (1, True)
    with pytest.warns(UserWarning) as warned:
        read_instance("jobs", beta=0)
    assert any(named in str(each.message) for each in warned)


@pytest.mark.parametrize(
    "content",
    [
        f"Monday\n# 2020, by a script of mine\nn = 4\n{TABLE}",
        f"Instance 7\n{TABLE}",
        {"n": 4, "jobs": JOBS},
    ],
    ids=short,
)
def test_titles_comments_and_a_true_count_need_no_note(content):
    assert read(content)[1] == ""


def test_each_instance_has_its_own_machines():
    content = "# m = 2\n1\n0 6\n# m = 3\n1\n4 2\n1\n5 5\n"
    assert [read(content, instance=k)[0].machines for k in (1, 2, 3)] == [2, 3, 2]


def test_a_workbook_gives_its_machines_and_names_its_other_sheets():
    book, notes = openpyxl.Workbook(), []
    for row in (["Machines", 3], ["r", "p"], [0, 8]):
        book.active.append(row)
    book.create_sheet("Speeds").append([1, 2, 2])
    book.save("jobs.xlsx")
    assert read_instance("jobs.xlsx", beta=0, note=notes.append).machines == 3
    assert any("'Speeds'" in note for note in notes)


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (f"m = 2\nmachines = 3\n{TABLE}", "rows 1 and 2 state different numbers of machines"),
        ("# m = 2\n3\n4\n8\n5\n4\n6\n", "states 2 machines, and its numbers give 3"),
        ({"m": 2, "machines": 3, **ARRAYS}, "machines is given twice"),
        (f"machines = 2.5\n{TABLE}", "machines is"),
        ("5\n8 5 4 6\n", "row 1 counts 5 jobs"),
        ("3\n5\n8\n5\n4\n6\n", "no header"),
        ("3 4\n8 5\n4 6\n", "no header"),
        ("4 2\n8\n5\n", "no count of jobs"),
    ],
    ids=short,
)
def test_sizes_that_disagree_are_an_error(content, why):
    with pytest.raises(InputError, match=why):
        read(content)


def test_a_count_over_a_row_of_times():
    instance, said = read("4\n8 5 4 6\n")
    assert (instance.machines, [job.alpha for job in instance.jobs]) == (1, TIMES)
    assert "4 processing times" in said


@pytest.mark.parametrize(
    ("content", "options", "machines", "times", "said"),
    [
        ("2\n4\n7\n2\n8\n9\n", {}, 2, [7, 2, 8, 9], "could also be 2 instances"),
        ("2\n4\n7\n2\n8\n9\n", {"instance": 2}, 1, [8, 9], "could also give m = 2"),
        ("3\n2\n7\n8\n", {}, 1, [2, 7, 8], "could also give m = 3"),
        ("1\n2\n7\n8\n", {"columns": "p"}, 1, [1, 2, 7, 8], "released at 0"),
        ("2 2\n1 9\n5 7\n", {}, 1, [9, 7], "and not machines"),
    ],
    ids=short,
)
def test_numbers_that_fit_two_layouts_say_so(content, options, machines, times, said):
    instance, notes = read(content, **options)
    assert (instance.machines, [job.alpha for job in instance.jobs]) == (machines, times)
    assert said in notes


@pytest.mark.parametrize("field", ["weight", "delivery"])
@pytest.mark.parametrize(
    "content",
    [
        '[{"p": 8, "FIELD": 2}, {"p": 5}]',
        '{"jobs": {"a": {"alpha": 8, "FIELD": 2}, "b": {"alpha": 5, "FIELD": null}}}',
        '{"p": [8, 5], "FIELD": [2, null]}',
        "job,p,FIELD\na,8,2\nb,5,\n",
        "p,8,5,4\nFIELD,2,,1\n",
    ],
    ids=short,
)
def test_a_field_that_one_job_lacks_stops_what_uses_it(content, field):
    content = content.replace("FIELD", field)
    with pytest.raises(InputError, match=f"(job 2|row 3): {field} is"):
        read(content, strict=True)
    assert f": {field} is" in read(content)[1]


@pytest.mark.parametrize("mark", [{"format": 1}, {"algorithm": {"order": [0, 1], "cost": "1"}}])
def test_our_own_documents_leave_out_the_defaults(mark):
    jobs = [{"release": "0", "alpha": "8", "weight": "2"}, {"release": "0", "alpha": "5"}]
    instance, said = read(mark | {"jobs": jobs}, strict=True)
    assert ([job.weight for job in instance.jobs], said) == ([2, 1], "")


@pytest.mark.parametrize(
    "content", ["instance,p\nx,8\n,5\n", [{"instance": "x", "p": 8}, {"p": 5}]]
)
def test_a_job_that_names_no_instance_is_not_dropped(content):
    with pytest.raises(InputError, match=r"(job 2|row 3): instance is missing"):
        read(content, instance="x")
