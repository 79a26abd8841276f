"""One sheet of an .xlsx, .xls or .ods workbook, as text.

calamine reads it in a process of its own. It lays a sheet out in full, so one stray cell in the far corner, or a
damaged length, can ask for more memory than there is. Rust then ends the process with no exception to catch.
"""

import base64
import contextlib
import datetime
import io
import json
import re
import subprocess
import sys
import zipfile
from typing import Any, NamedTuple

from ecolab import locations
from ecolab.errors import EcolabError
from ecolab.formatting import listing

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
LARGEST_TABLE = 50_000_000
MOST_COLUMNS = 1100
MOST_CELLS = 3_000_000
TOO_LARGE = (
    "is too large: a table may hold 50 MB, unpacked, in 1,000 columns and 3 million cells. Remove what is not needed."
)
_STRAY = "is damaged, or has a stray cell far from the rest. Copy the table to a new workbook."
UNSAVED_FORMULA = "=(no saved value)"
_MOST_SECONDS = 60
_MOST_MEMORY = 1500 << 20
_DAMAGED = "is damaged, or is not a workbook. Save it again as .xlsx or CSV."
_FORMULA = re.compile(rb'<c (r="\w+")([^>]*)>(<f\b[^>]*/>|<f\b[^>]*>[^<]*</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>')
_ODS_ERROR = re.compile(rb'office:value-type="\w+" office:[a-z-]*value="[^"]*" calcext:value-type="error"')
_XLS_ERROR = re.compile(rb"(?s)\x06\x00.\x00.{6}\x02\x00[\x07\x0f\x17\x1d\x24]\x00{3}\xff\xff|\x05\x02\x08\x00.{7}\x01")
_ODS_DURATION = re.compile(r"PT(\d{1,6})H(\d\d)M(\d\d(?:\.\d+)?)S")
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


class Worksheet(NamedTuple):
    rows: list[list[str]]
    title: str
    titles: list[str]  # of every visible sheet
    notices: list[str]


def read_worksheet(data: bytes, name: str, title: str | None = None) -> Worksheet:
    """The sheet with this title, or else the first that holds numbers."""
    request = json.dumps([base64.b64encode(data).decode(), title])
    with locations.start_helper("--read-workbook", stdin=subprocess.PIPE) as process:
        try:
            answer = json.loads(process.communicate(request, _MOST_SECONDS)[0])
        except (ValueError, OSError, subprocess.TimeoutExpired):
            process.kill()
            answer = _STRAY
    if isinstance(answer, str):
        raise EcolabError(f"{name} {answer}")
    return Worksheet(*answer)


def serve() -> None:
    """The other process. It answers with the sheet, or with the cause of a refusal."""
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError, OSError):  # a lower limit is already set
            resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    from python_calamine import PasswordError

    data, title = json.load(sys.stdin)
    answer: Worksheet | str
    try:
        answer = _worksheet(base64.b64decode(data), title)
    except EcolabError as error:
        answer = str(error)
    except PasswordError:
        answer = "is locked with a password. Save a copy with none."
    except Exception as error:  # calamine and zipfile fail in many ways
        answer = _STRAY if "limit exceeded" in str(error) else _DAMAGED
    print(json.dumps(answer))


def _worksheet(data: bytes, title: str | None) -> Worksheet:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    is_zipped = data.startswith(SIGNATURES[0])
    book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(data) if is_zipped else data))
    titles = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
    ]
    if title is not None and title not in titles:
        raise EcolabError(f"has no sheet '{title[:40]}'. Choose {listing(map(repr, titles[:20]), 'or')}.")
    found = []
    for each in titles if title is None else [title]:
        rows = _rows(book.get_sheet_by_name(each))
        found.append((rows, each))
        if sum(bool(re.fullmatch(r"[-+\d.,/% ]*\d%?|=\(.*", cell)) for row in rows[:200] for cell in row) > 1:
            found = found[-1:]
            break
    (rows, chosen), notices = found[0], []
    if len(titles) > 1:
        notices.append(f"The workbook has {len(titles)} sheets; '{chosen}' was read.")
    if not is_zipped and _XLS_ERROR.search(data):
        notices.append("The workbook has cells with errors such as #DIV/0!. In an .xls file they are read as blank.")
    return Worksheet(rows, chosen, titles, notices)


def _with_errors_as_text(data: bytes) -> bytes:
    """calamine gives a blank for #DIV/0!, and for a formula never worked out. A blank would pass for a gap or a 0."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as book, zipfile.ZipFile(result, "w") as copy:
        if sum(member.file_size for member in book.infolist()) > LARGEST_TABLE:
            raise EcolabError(TOO_LARGE)
        stale = "xl/workbook.xml" in book.namelist() and b'fullCalcOnLoad="1"' in book.read("xl/workbook.xml")
        for name in book.namelist():
            part = book.read(name)
            if name.startswith("xl/worksheets/"):
                part = _with_unsaved_formulas_marked(part.replace(b' t="e"', b' t="str"'), stale)
            elif name == "content.xml" and b'calcext:value-type="error"' in part:
                part = _ODS_ERROR.sub(b'office:value-type="string" ', part)
            copy.writestr(name, part)
    return result.getvalue()


def _with_unsaved_formulas_marked(sheet: bytes, stale: bool) -> bytes:
    """A program that cannot calculate saves no value, or else 0 for them all, and marks the workbook as stale."""
    if b"</f>" not in sheet:
        return sheet
    only_zeros = stale and all(formula[4] == b"0" for formula in _FORMULA.finditer(sheet))

    def marked(formula: re.Match[bytes]) -> bytes:
        may_be_blank = b't="str"' in formula[2] or b'""' in formula[3]
        if only_zeros or not (formula[4] or may_be_blank):
            return b'<c %s t="str"><v>%s</v></c>' % (formula[1], UNSAVED_FORMULA.encode())
        return formula[0]

    return _FORMULA.sub(marked, sheet)


def _rows(sheet: Any) -> list[list[str]]:
    last_row, last_column = sheet.end or (0, 0)
    if last_column >= MOST_COLUMNS or (last_row + 1) * (last_column + 2) > MOST_CELLS:
        raise EcolabError(TOO_LARGE)
    return [list(map(_as_text, row)) for row in sheet.to_python(skip_empty_area=False)]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        digits = repr(value).removesuffix(".0")
        # A fourth decimal tells a true number from text such as 1.250, whose point may mark thousands.
        return digits + "0" if digits[-4:-3] == "." and _THREE_DECIMALS.fullmatch(digits) else digits
    if isinstance(value, str):
        if parts := _ODS_DURATION.fullmatch(value):  # calamine leaves one of 24 hours or more as it is stored
            return _clock(3600 * int(parts[1]) + 60 * int(parts[2]) + float(parts[3]))
        return re.sub("[\u00a0\u2007\u2009\u202f]", " ", value).strip()
    if isinstance(value, datetime.timedelta):
        return _clock(value.total_seconds())
    if isinstance(value, datetime.time):
        return _clock(3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6)
    return str(value)


def _clock(seconds: float) -> str:
    minutes, milliseconds = divmod(round(1000 * abs(seconds)), 60_000)
    clock = f"{minutes // 60}:{minutes % 60:02}:{milliseconds / 1000:06.3f}".removesuffix(".000")
    return f"-{clock}" if seconds < 0 else clock
