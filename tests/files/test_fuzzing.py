"""Damaged copies of good files: each is read or refused with a reason. FUZZ_ROUNDS=50 makes a long run of it."""

import io
import os
import random
import re
import zipfile

import openpyxl
import pytest

import ecolab
from ecolab.document import format
from ecolab.files import catalogue, opening
from ecolab.files.tables import reader as tables
from ecolab.files.tables.counts import count_tables

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
ODD_VALUES = [
    *(b"", b"0", b"-1", b"0.5", b"1e999", b"1e-999", b"nan", b"inf", b"99999999999999999999", b"9" * 5000, b"true"),
    *(
        b"[]",
        b"[[]]",
        b"{}",
        b'""',
        b'"x"',
        b"[1]",
        b'["a", 1]',
        b"{ a = 1 }",
        b"2020-02-30",
        b"1979-05-27",
        b"07:32:00",
    ),
    *(b"\x00", b"\xff", b"\n", b'"', b"(", b"]", b",", b"=", b"\\", b"t", "²".encode(), "٣".encode(), "∞".encode()),
]
ODE_FILES = [
    b"par a=1,b=.5\nnumber c=2\nf(u,v)=u*v/(c+u)\nx'=a*x-f(x,y)\ndy/dt=f(x,y)-b*y\ninit x=1 y=2\naux s=x+y\n"
    b"set low {a=.2,x=3}\n@ total=40,xlo=0,xhi=5,ylo=0,yhi=4,xp=x,yp=y\ndone\n",
    b"p r=3.1\n!k=2*r\nq=if(u1>0)then(heav(t-1))else(0)\nu[1..3](t+1)=r*u[j]*(1-u[j])+q/k\\\n+0\nu[1..3](0)=.1\n"
    b"%[1..2]\npar w[j]=[j]\n%\n@ meth=discrete\n",
]
TABLES = [
    b'Hares and lynxes\nyear,N,P\n,thousands,thousands\n1900,30,4\n1901,47.2,NA\n1902,"1,070.2",9.8\n1903,77.4,35.2\n',
    b"date;N;P\n01/02/2024;1,5;2\n15/02/2024;2,5;3\n29/02/2024;4;1\n14/03/2024;5;2\n",
    b"age,lx,mx\n0,1,0\n1,0.5,1.5\n2,0.2,3\n3,0,0\n",
    b",young,old,dead\nyoung,0,2,1\nold,0.5,0.1,0\ndead,0,1/3,0\n",
]


def damaged(data, chance):
    for _ in range(chance.choice((1, 1, 1, 2, 4))):
        pattern = chance.choice((rb"-?[\d.]+", rb"\w+", rb"(?<== ).+", rb".*\n", rb"[^\w ]"))
        if pieces := list(re.finditer(pattern, data)):
            piece, other = chance.choice(pieces), chance.choice(pieces)
            new = chance.choice((chance.choice(ODD_VALUES), chance.choice(ODD_VALUES), other[0], piece[0] * 2, b""))
            data = data[: piece.start()] + new + data[piece.end() :]
    return data[: chance.randrange(len(data) + 1)] if chance.random() < 0.05 else data


def workbook(chance):
    book, whole, result = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for line in chance.choice(TABLES[2:]).decode().splitlines():
        book.active.append(
            [float(cell) if cell[:1].isdigit() and "/" not in cell else cell for cell in line.split(",")]
        )
    book.save(whole)
    with zipfile.ZipFile(whole) as parts, zipfile.ZipFile(result, "w") as copy:
        victim = chance.choice([*parts.namelist(), *["xl/worksheets/sheet1.xml"] * 10])
        for name in parts.namelist():
            copy.writestr(name, damaged(parts.read(name), chance) if name == victim else parts.read(name))
    return damaged(result.getvalue(), chance) if chance.random() < 0.2 else result.getvalue()


def read_document(data, suffix):
    document = opening.from_bytes(data, "file", suffix)
    try:
        again = format.loads(format.dumps(document))
    except ecolab.EcolabError as error:
        raise AssertionError("it opened, but would not reopen once saved") from error
    assert again.model.key == document.model.key


def read_matrix(data, name):
    assert opening.from_table(tables.read_table(data, name), name).model.kind == "matrix"


def read_counts(data, name):
    model = ecolab.load("lotka-volterra")
    assert count_tables.by_name(count_tables.read_counts(tables.read_table(data, name), name, model), model)


def shipped(entries, chance):
    return chance.choice(list(entries.values())).path.read_bytes()


def model_text(chance):
    return opening.open_source(chance.choice(list(catalogue.entries()))).document.text.encode()


READERS = {
    "model text": (lambda chance: damaged(model_text(chance), chance), read_document, ".txt", 150),
    "documents": (lambda chance: damaged(shipped(catalogue.entries(), chance), chance), read_document, ".ecolab", 150),
    "labs": (lambda chance: damaged(shipped(catalogue.labs(), chance), chance), read_document, ".ecolab", 40),
    "xppaut": (lambda chance: damaged(chance.choice(ODE_FILES), chance), read_document, ".ode", 300),
    "counts": (lambda chance: damaged(chance.choice(TABLES[:2]), chance), read_counts, "a.csv", 200),
    "matrices": (lambda chance: damaged(chance.choice(TABLES[2:]), chance), read_matrix, "a.csv", 200),
    "workbooks": (workbook, read_matrix, "a.xlsx", 50),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", READERS)
def test_a_damaged_file_is_read_or_refused(kind):
    make, read, name, cases = READERS[kind]
    faults, refusals = {}, []
    for seed in range(cases * ROUNDS):
        data = make(random.Random(seed))
        try:
            read(data, name)
        except ecolab.EcolabError as error:
            refusals.append(str(error))
        except Exception as error:
            faults.setdefault(f"{error!r} {error.__cause__ or ''}"[:150], seed)
    assert not faults
    assert 0 < len(refusals) < cases * ROUNDS
    assert all(10 < len(message) < 1000 for message in refusals)
