"""Files of points, as spreadsheets and NumPy write them."""

import numpy
import pytest
from known import fault

import dmodbridge as dm
from dmodbridge.solving.requests import Request
from dmodbridge.tasks import task_named
from dmodbridge.tasks.options.integral_points import points_of

FAMILY, TASK = dm.load(fault("two_masses.toml")), task_named("evaluate")
POINTS = ["s=-3/2,a=1/10", "s=2501/2,a=4"]


def question(to):
    return TASK.prepared(Request.of(FAMILY, None, {"to": to}, TASK.options).question(TASK))


def read(to):
    """Each point as it is spelled, or its error."""
    points = points_of(question(to))[0]
    pairs = enumerate(points.each_or_error())
    return [str(x) if isinstance(x, Exception) else points.spelled(k) for k, x in pairs]


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "points.csv").write_bytes(text.encode(encoding))
        return str(tmp_path / "points.csv")

    return write


@pytest.mark.parametrize(
    "text",
    [
        "s,a\n-1.5,0.1\n1250.5,4",
        "\ufeffs,a\r\n-1.5,0.1\r\n\r\n,\r\n1250.5,4\r\n",
        "sep=;\ns;a\n-1,5;0,1\n1.250,5;4\n",
        '"s","a"\n"-1,5","0,1"\n"1250,5","4"\n',
        'a , s\n 1/10 , −1.5\n4,"1,250.5"\n',
        "Scan of s and a\n\ns\ta\n-15E-1\t.1\n# more\ns\ta\n1 250.5\t4.\n",
        ',s,a,remark\n0,-1.5,0.1,"two\nlines"\n1,1250.5,4,\n',
        "#  s    a\n -1.5D0  1*^-1\n1250.5   4\n",
    ],
)
def test_one_table_in_many_forms(file, text):
    assert read(file(text)) == read(file(text, "utf-16")) == POINTS


@pytest.mark.parametrize("delimiter", [",", " ", ";"])
@pytest.mark.parametrize("header", ["s,a", "s a"])
def test_what_numpy_writes(tmp_path, header, delimiter):
    path = tmp_path / "points.txt"
    numpy.savetxt(path, [[-1.5, 0.25], [3, 4]], header=header, delimiter=delimiter)
    assert read(path) == ["s=-3/2,a=1/4", "s=3,a=4"]
    numpy.savetxt(path, [[-1.5, 1 - 0.25j], [3, 2j]], header=header, delimiter=delimiter)
    assert read(path) == ["s=-3/2,a=1-I/4", "s=3,a=2*I"]


def test_arrays_in_python():
    table = numpy.array([[-1.5, 0.1], [1250.5, 4]])
    named = numpy.rec.fromarrays(table.T[::-1], names="a,s")
    assert read(table) == read(named) == read({"s": table[:, 0], "a": ["1/10", 4]}) == POINTS
    assert read({"s": [1, 2], "a": 1 - 2j}) == ["s=1,a=1-2*I", "s=2,a=1-2*I"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("nan,1", "s: expected a number, but found 'nan'"),
        ("#N/A,1", "found '#N/A'"),
        ("2024-01-02,1", "found '2024-01-02'"),
        ("(5),1", "found '(5)'"),
        ("1,", "a: the cell is empty"),
        ("1,5,2,5", "line 3 has 4 cells, but the header has 2"),
        ('"1,234",1', "may be 1234 or 1.234"),
    ],
)
def test_a_bad_row_costs_only_itself(file, row, cause):
    first, bad, last = read(file(f"s,a\n-1.5,0.1\n{row}\n1250.5,4\n"))
    assert [first, last] == POINTS and cause in bad


def test_a_point_is_not_guessed_to_separate_thousands(file):
    good, bad = read(file("s;a\n1,234;0,5\n1.234;1\n"))
    assert good == "s=617/500,a=1/2" and "may be 1234 or 1.234" in bad


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("1,2\n3,4\n", "expected a header that names the symbols, such as s,a"),
        ("s,a\n", "no point below the header"),
        ("s,b\n1,2\n", "there is no column a, only s, b"),
        ("s,a,s\n1,2,3\n", "two columns are named s"),
        ('s,a\n1,2\n"3,4\n5,6\n', "a quotation mark is not closed"),
        ("s,a,eps\n1,2,0.1\n1,2,0.2\n", "point 2: all points must agree in eps"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(file, text, message):
    with pytest.raises(dm.InputError, match=message):
        read(file(text))


def test_other_columns_are_named_and_a_missing_file_is_told(file):
    assert "ignored: weight" in question(file("s,a,weight\n1,2,3\n")).notes[-1]
    with pytest.raises(dm.InputError, match=r"cannot read no/points\.csv"):
        question("no/points.csv")
