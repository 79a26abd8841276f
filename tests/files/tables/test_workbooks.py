"""Workbooks. Those in `workbooks/` were saved by LibreOffice, and hold counts that double every 18 hours."""

import datetime
import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import ecolab
from ecolab.files.tables.counts.count_tables import by_name, read_counts
from ecolab.files.tables.reader import read_table

MODEL = ecolab.parse("N' = r N; r = 1")
each_format = pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])


def saved(suffix):
    return (Path(__file__).parent / "workbooks" / f"counts.{suffix}").read_bytes()


def written(rows, prepare=lambda book: None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    prepare(book)
    book.save(buffer)
    return buffer.getvalue()


def read(data, sheet=None):
    reading = read_counts(read_table(data, "book", sheet), "book", MODEL)
    found = by_name(reading, MODEL)
    return found.times.tolist(), found.counts.ravel().tolist(), " ".join(reading.notices())


@each_format
@pytest.mark.parametrize(("sheet", "step"), [(None, 18), ("Clock", 18), ("Dates", 0.75)])
def test_formulas_durations_and_dates(suffix, sheet, step):
    times, counts, notices = read(saved(suffix), sheet)
    assert (times, counts) == ([0, step, 2 * step, 3 * step], [3, 6, 12, 24])
    assert f"'{sheet or 'Formulas'}' was read" in notices


@each_format
def test_an_error_never_passes_for_a_gap_in_silence(suffix):
    if suffix == "xls":
        assert "#DIV/0!" in read(saved(suffix), "Error")[2]
        return
    with pytest.raises(ecolab.EcolabError, match="row 3, column 2: '#DIV/0!'"):
        read(saved(suffix), "Error")


def test_text_has_thousands_marks_and_numbers_have_none():
    assert read(written([["t", "N"], [0, "1.250"], [1, "12.500"], [2, "1.250.000"]]))[1] == [1250, 12500, 1250000]
    assert read(written([["t", "N"], [0, 300], [1, 650], [2, 1.325]]))[1:] == ([300, 650, 1.325], "")


def test_dates_counted_from_1904():
    rows = [["date", "N"], [datetime.date(2024, 2, 28), 3], [datetime.date(2024, 3, 1), 6]]
    times, _, notices = read(written(rows, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904)))
    assert (times, "since 2024-02-28" in notices) == ([0, 2], True)


def test_zeros_that_stand_for_formulas_never_worked_out_are_refused():
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(written([["t", "N"], [0, 3], [1, "=2*B2"]]))) as book:  # noqa: SIM117
        with zipfile.ZipFile(result, "w") as copy:
            for name in book.namelist():
                part = book.read(name)
                copy.writestr(name, part.replace(b"<v></v>", b"<v>0</v>").replace(b"<v />", b"<v>0</v>"))
    with pytest.raises(ecolab.EcolabError, match="row 3, column 2: its formula has no saved value"):
        read(result.getvalue())


def test_a_stray_cell_in_the_far_corner_is_refused():
    with pytest.raises(ecolab.EcolabError, match=r"stray cell|too large"):
        read(written([["t", "N"], [0, 3], [1, 6]], lambda book: book.active.cell(1_000_000, 16_000, "x")))


def test_a_sheet_that_is_not_there():
    with pytest.raises(ecolab.EcolabError, match=r"no sheet 'Data'.*'Formulas'"):
        read(saved("ods"), "Data")
