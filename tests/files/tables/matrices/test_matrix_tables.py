"""Tables as people save them."""

import datetime
import io

import openpyxl
import pytest

import ecolab
from ecolab.cli.main import main

MATRIX, NAMES = [[0, 0, 6], [0.3, 0.4, 0], [0, 0.2, 0.5]], ("Ei", "Larve", "Käfer")


@pytest.fixture
def load(tmp_path):
    def load(content, suffix=".csv", encoding="utf-8"):
        path = tmp_path / f"table{suffix}"
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return ecolab.analyse(ecolab.load(path))

    return load


def workbook(rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "0,0,6\n0.3,0.4,0\n0,0.2,0.5",
        "0, 0, 6\r\n.3, .4, 0\r\n0, .2, .5\r\n\r\n",
        "0\t0\t6\n0,3\t0,4\t0\n0\t0,2\t0,5\n",
        "  0    0   6\n 0.3  0.4  0\n  0   0.2 0.5\n",
        "0 0 6\n0,3 0,4 0\n0 0,2 0,5\n",
        ",,6\n3/10,2/5,\n,1/5,½\n",
        "-;-;6\n30%;40 %;-\n-;20%;50%\n",
        '0,0,6\n"0,3","0,4",0\n0,"0,2","0,5"\n',
        "sep=;\n0;0;6\n0,3;0,4;0\n0;0,2;0,5\n",
        "Beetles, 2019\n0,0,6\n0.3,0.4,0\n0,0.2,0.5\nSource: our survey\n",
        "# a remark\n,,,,\n,0,0,6,\n,,,,\n,0.3,0.4,0,\n,0,0.2,0.5,\n",
        "0,0,,6\n0.3,0.4,,0\n0,0.2,,0.5\n",
        ",0,1,2\n0,0,0,6\n1,0.3,0.4,0\n2,0,0.2,0.5\n",
        "age,1,2,3\n1,0,0,6\n2,0.3,0.4,0\n3,0,0.2,0.5\n",
        '"","V1","V2","V3"\n"1",0,0,6\n"2",0.3,0.4,0\n"3",0,0.2,0.5\n',
        "2019\n0,0,6\n0.3,0.4,0\n0,0.2,0.5\n",
        "Table 3 from the 2019 survey\n0 0 6\n0.3 0.4 0\n0 0.2 0.5\nSource: Field notes, 2019, page 4\n",
        "Stage 1 0 0 6\nStage 2 0.3 0.4 0\nStage 3 0 0.2 0.5\n",
        "egg 0 0 6\nsmall larva 0.3 0.4 0\nold adult 0 0.2 0.5\n",
        "  1 2 3\n1 0 0 6\n2 0.3 0.4 0\n3 0 0.2 0.5\n",
        "     [,1] [,2] [,3]\n[1,]  0.0  0.0  6.0\n[2,]  0.3  0.4  0.0\n[3,]  0.0  0.2  0.5\n",
        "[[0.  0.  6. ]\n [0.3 0.4 0. ]\n [0.  0.2 0.5]]\n",
        "from\\to,a,b,c\na,0,0.3,0\nb,0,0.4,0.2\nc,6,0,0.5\n",
        ",to a,to b,to c\nfrom a,0,0.3,0\nfrom b,0,0.4,0.2\nfrom c,6,0,0.5\n",
        "0;0;6,000\n0,300;0,400;0\n0;0,200;0,500\n",
    ],
)
@pytest.mark.parametrize("suffix", [".csv", ".txt"])
def test_matrices_without_names(load, content, suffix):
    assert load(content, suffix).matrix.tolist() == MATRIX


@pytest.mark.parametrize(
    "content",
    [
        "Ei,Larve,Käfer\n0,0,6\n0.3,0.4,0\n0,0.2,0.5\n",
        "Ei,0,0,6\nLarve,0.3,0.4,0\nKäfer,0,0.2,0.5\n",
        "Wiese 3; Mai\n\nvon/nach;Ei;Larve;Käfer\nEi;;;6\nLarve;0,3;0,4;\nKäfer;;0,2;0,5\n\nQuelle: wir;;;\n",
        'Ei Larve "Käfer"\nEi 0 0 6\nLarve 0.3 0.4 0\nKäfer 0 0.2 0.5\n',
        "Title\t\t\t\t\n\t\tEi\tLarve\tKäfer\n\tEi\t0\t0\t6\n\tLarve\t0.3\t0.4\t0\n\tKäfer\t0\t0.2\t0.5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_matrices_with_names(load, content, encoding):
    found = load(content, encoding=encoding)
    assert (found.matrix.tolist(), tuple(found.variables)) == (MATRIX, NAMES)


@pytest.mark.parametrize(
    "content", ["1,2,\n0.5,,\n,0.3,\n", ",a,b,c\na,1,2,\nb,0.5,,\nc,,0.3,\n", "a,b,c\n1,2,\n0.5,,\n,0.3,\n"]
)
def test_a_blank_column_may_be_a_class(load, content):
    assert load(content).matrix.tolist() == [[1, 2, 0], [0.5, 0, 0], [0, 0.3, 0]]


def test_a_blank_first_row_may_be_a_class(load):
    assert load(",,\n0.3,,\n,0.5,\n").matrix.tolist() == [[0, 0, 0], [0.3, 0, 0], [0, 0.5, 0]]


@pytest.mark.parametrize(
    "content", ["age,0,1,2\nlx,1,0.8,0.4\nmx,0,2,3\n", "x,Lx,lx,mx\n0-1,0.9,1,0\n1-2,0.6,0.8,2\n2-3,0.2,0.4,3\n"]
)
def test_other_layouts_of_a_life_table(load, content):
    assert load(content).net_reproductive_rate == pytest.approx(0.8 * 2 + 0.4 * 3)


def test_workbooks(load):
    rows = [
        ["A title"],
        [],
        [None, None, *NAMES],
        *([None, name, *(x or None for x in row)] for name, row in zip(NAMES, MATRIX, strict=True)),
    ]
    found = load(workbook(rows), ".xlsx")
    assert (found.matrix.tolist(), tuple(found.variables)) == (MATRIX, NAMES)
    for cell, words in (("=1/2", "row 2, column 1.*formula"), (datetime.date(2026, 3, 1), "row 2, column 1.*date")):
        with pytest.raises(ecolab.EcolabError, match=words):
            load(workbook([[0, 2], [cell, 0]]), ".xlsx")
    with pytest.raises(ecolab.EcolabError, match="damaged"):
        load(workbook(rows)[:900], ".xlsx")


@pytest.mark.parametrize(
    "content",
    [
        "age,lx,mx\n0,1,0\n1,0.5,2\n2,0.25,8\n",
        "Voles\n\nx;n;m(x);l(x);lxmx\n0;80;;1;0\n1;40;2;0,5;1\n2;20;8;0,25;2\nTotal;;;;3\n",
        "Age (years)\tSurvivorship (lx)\tFecundity (mx)\n2\t250\t8\n0\t1000\t0\n1\t500\t2\n",
        "age lₓ bₓ\n1 1/2 2\n2 1/4 8\n",
        "age,lx,mx\n0,1,0\n5,0.5,2\n10,0.25,8\n",
        'age,lx,mx\n0,"1,000",0\n1,500,2\n2,250,8\n',
    ],
)
def test_life_tables(load, content):
    found = load(content)
    assert (found.growth_rate, found.net_reproductive_rate) == (2, 3)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,b\n0,2\n−0.5,0\n", "row 3, column 1.*negative"),
        ("0,0,6\n0.3,0.4\n0,0.2,0.5\n", "row 2, column 3.*ragged"),
        ("0,0,6\n0,3,0,4,0\n0,0,2,0,5\n", "ragged.*semicolons"),
        ("0,0,6\n0.3,0.4,0\n", "row 2, column 3.*not square"),
        ("0,2\n0.5,0\n0.1,0.1\n", "row 3, column 2.*not square"),
        ("0,two\n0.5,0\n", "row 1, column 2.*'two' is not a number"),
        ("0,2\nNA,0\n", "row 2, column 1.*'NA'"),
        ("0,2\n1/0,0\n", "row 2, column 1"),
        ("0\t1,234\n1\t0\n", "row 1, column 2.*1.234 or 1234"),
        ("age,lx,mx\n0,1,0\n1,0.5,2\n2,0.6,1\n", "row 4, column 2.*rises"),
        ("age,lx,mx\n0,1,0\n1,0.5,2\n2,0.4,1\n5,0.1,1\n", "row 5, column 1.*equal steps"),
        ("age,lx\n0,1\n1,0.5\n", "one column called mx"),
        (",a,b,Total\na,0,2,2\nb,0.5,0,0.5\nTotal,0.5,2,2.5\n", "totals"),
        ("", "empty"),
        (("0," * 1001 + "\n") * 1001, "1,000 classes"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(load, content, words):
    with pytest.raises(ecolab.EcolabError, match=words):
        load(content)


def test_names_stay_text(tmp_path, capsys):
    path = tmp_path / "odd.csv"
    path.write_text('"=1+1","a, ""b"" #c"\n0,2\n0.5,0\n')
    model = ecolab.load(path)
    assert model.variables == ("=1+1", 'a, "b" #c')
    path.write_text("@SUM(A1),b\n0,2\n0.5,0\n")
    assert main(["simulate", str(path), "--from", "b=3", "--until", "2"]) == 0
    assert capsys.readouterr().out == "t,'@SUM(A1),b\n0,0,3\n1,6,0\n2,0,3\n"
