import datetime
import zipfile
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdcheck import InputError, Instance, read_instance
from tdcheck.files.documents import instance_document, readable_json
from tdcheck.model.jobs import data
from tdcheck.strategies import instances

CLEAN = "release,alpha,beta\n0,8.5,6\n7,0.1,6\n"
JOBS = [(0, Fraction(17, 2), 6), (7, Fraction(1, 10), 6)]


def read(content, name="jobs.csv", **options):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_instance(name, **{"note": print} | options)


def values(content, **options):
    return list(map(data, read(content, **options).jobs))


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32")
        ),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", " ", "   ", " , ", "|")),
        CLEAN.replace("alpha", "α").replace("beta", "β").encode("cp1253"),
        "Jobs für Müller\n".encode("cp1252") + CLEAN.encode(),
        "sep=;\nRELEASE;Alpha;Beta\n0;8,5;6\n7;0,1;6\n",
        'r,a,b\n0,"8,5",6\n7,"0,1",6',
        "My jobs, by release and alpha\n\n# beta = 6\n"
        "r_j,p_j,colour\n0,17/2,red\n# none\n7,1e-1,blue\n",
        "beta;6\n\nRelease Time (s);α\n0;8,5\n;\n7;0,1\n",
        "release time   processing time   beta\n-----  -----  ----\n0  8.5  6   # long\n7  .1  6\n",
        "# release alpha beta\n0 8.5 6\n7 0.1 6\n",
        'name,alpha,release,beta\n"a,\nb",8.5,0,6\n#2,0.1,7,6\n',
        '{"beta": 6, "jobs": [{"release": 0, "alpha": 8.5}, {"release": "7", "alpha": 0.1}]}',
        '[{"R": 0, "α": "17/2", "beta": 6}, {"r": 7e0, "a": 1e-1, "beta": 6, "name": null}]',
    ],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(content):
    assert values(content) == JOBS


def test_a_json_decimal_is_read_past_float_precision():
    content = '{"beta": 0.10000000000000000001, "jobs": [{"release": 0, "alpha": 1}]}'
    assert read(content).beta == Fraction(1, 10) + Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("content", "why"),
    [
        ("", "empty"),
        ("0,8\n7,1\n", "row 1: no header.*--columns"),
        ("release,alpha\n0,8\n", "no beta"),
        ("release,alpha,beta\n", "no jobs"),
        ("release,alpha,beta\n0,1,000,6\n", "row 2: 4 cells"),
        ("beta,release,alpha,\n6,0,1,000\n", "row 2: 4 cells"),
        ("beta release alpha weight\n6 0 1 2\n6 0 2\n", "row 3: 3 cells"),
        ('release,alpha,beta\n0,"1,000",6\n', "row 2: alpha '1,000' could be 1000 or 1.000"),
        ("release;alpha;beta\n0;1,000;6\n", "row 2: alpha '1,000' could be"),
        ("release;alpha;beta\n0;1.000;0,5\n", "row 2: alpha '1.000' could be"),
        ("release,alpha,beta\n0,8,6\n7,,6\n", "row 3: alpha is empty"),
        ("release,alpha,beta\n0,8,6\n7,1,\n", "row 3: beta is empty"),
        ("release,alpha,beta\n-1,8,6\n", "row 2: release is -1"),
        ("release,alpha,beta\n0,NaN,6\n", "row 2: alpha 'NaN'"),
        ("release,alpha,beta\n#N/A,1,6\n", "row 2: release '#N/A'"),
        ("release,alpha,beta\n0,1e99999,6\n", "row 2: .*digits"),
        ("release,a,p,beta\n0,1,2,6\n", "both 'a' and 'p'"),
        ("0,1,6\nrelease,alpha,beta\n0,1,6\n", "row 1: numbers stand above"),
        ("name,release,alpha,beta\nA,0,1,6\nTotal,0,1,6\n", "row 3: .*summary"),
        ('release,alpha,beta\n0,"1,6\n', "row 2: a quotation mark"),
        ("# beta = 2^-3\nrelease,alpha\n0,1\n", r"beta '2\^-3' is not"),
        ("Runs for beta = 1, 2\nrelease,alpha\n0,1\n", "row 1: beta '1,2' could be"),
        ("# beta = 1\n# beta = 2\nrelease,alpha\n0,1\n", "rows 1 and 2"),
        ('{"beta": 1, "beta": 2}', "twice"),
        ('{"beta": 1, "jobs": [{"release": 0}]}', "job 1: alpha is missing"),
        ('{"beta": 1, "jobs": [{"release": true, "alpha": 1}]}', "job 1: release is true or false"),
        ('{"beta": 1, "jobs": [{"release": NaN, "alpha": 1}]}', "job 1: release 'NaN'"),
        ('{"format": 2, "jobs": []}', "format 2"),
        ('{"beta": 1,\n"jobs": [}', "line 2"),
        ("[" * 100_000, "nested"),
        (b"\x00\x01\x02binary" * 9, "not text"),
        (b"PK\x03\x04damaged", "not a readable xlsx"),
        (b" " * 20_000_001, "20 MB"),
    ],
    ids=lambda value: ascii(value[:40]),
)
def test_what_is_wrong_or_ambiguous_is_named(content, why):
    with pytest.raises(InputError, match=rf"jobs\.csv: .*{why}"):
        read(content)


def test_options_settle_what_is_ambiguous():
    assert values("8.5 x 0\n0.1 y 7\n", columns="alpha,-,release", beta=6) == JOBS
    assert values("r;a\n0;1,000\n", beta=1, decimal=",") == [(0, 1, 1)]
    assert values("r;a\n0,5;2,125\n", beta=1) == [(Fraction(1, 2), Fraction(17, 8), 1)]
    assert (
        read("r,a,name\n0,1,Да\n".encode("cp1251"), beta=1, encoding="cp1251").jobs[0].name == "Да"
    )


def test_whatever_is_overridden_or_left_out_is_said():
    notes = []
    assert read(
        "release,alpha,beta,colour\n0,1,6,2\n", beta="1/2", note=notes.append
    ).beta == Fraction(1, 2)
    assert notes == [
        "jobs.csv: ignoring the column 'colour'",
        "jobs.csv: --beta 1/2 overrides the file's beta",
    ]


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("made.xlsx")
    return Path("made.xlsx").read_bytes()


def test_workbooks():
    header = ["Release", "α", "beta"]
    table = [["My jobs"], [], header, [0, 8.5, 6], [], ["7", 0.1, 6]]
    assert values(workbook(notes=[["hello"]], jobs=table)) == JOBS
    assert values(workbook(a=[header, [1, 1, 1]], b=table), sheet="b") == JOBS
    for sheets, why in [
        ({"a": table, "b": table}, "--sheet"),
        ({"a": [header, [0, datetime.date(2026, 1, 3), 6]]}, "row 2: alpha 'the date 2026-01-03'"),
        ({"a": [header, ["=1+1", "=2", "=3"]]}, "row 2: .*never computed"),
    ]:
        with pytest.raises(InputError, match=why):
            read(workbook(**sheets))


def test_a_workbook_that_unpacks_to_too_much_is_refused():
    with zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 100_000_001)
    with pytest.raises(InputError, match="unpacks"):
        read_instance("big.xlsx")


@given(
    instances(),
    st.sampled_from(",;\t "),
    st.sampled_from(["utf-8", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_any_instance_survives_a_file(instance, delimiter, encoding, end):
    rows = [("release", "alpha", "beta"), *map(data, instance.jobs)]
    table = end.join(delimiter.join(map(str, row)) for row in rows)
    assert read(table.encode(encoding)) == instance
    assert read(readable_json(instance_document(instance))) == instance


PIECES = [
    "release",
    "alpha",
    "beta",
    "jobs",
    *'01,;."#\n\t {}[]:-e/=',
    "\n0,1,2",
    "release,alpha,beta\n",
]


@settings(max_examples=700)
@given(
    st.one_of(st.binary(max_size=30), st.lists(st.sampled_from(PIECES), max_size=16).map("".join))
)
def test_any_bytes_give_an_instance_or_a_clear_error(content):
    with suppress(InputError):
        assert isinstance(read(content), Instance)
