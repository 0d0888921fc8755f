"""Small instances on disk, as folders and as workbooks of each kind."""

import csv
import datetime
import io
import re

REQUESTS = (
    "id,pickup_x,pickup_y,dropoff_x,dropoff_y,pickup_time,appointment_time,seats,wheelchairs,Name\n"
    "007,0.5,0,3.5,4,08:00,,,,Zoë\n"
    "b,1,1,2,2,,24:30,0,1,\n"
)
VEHICLES = (
    "id,count,depot_x,depot_y,seats,wheelchairs,alt_seats,alt_wheelchairs\nvan,2,0,0,4,0,2,1\n"
)
SETTINGS = "[travel]\nspeed = 0.5\n[rules]\nservice = 2\nride_constant = 20\nride_factor = 1.5\n"

PLACES = "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
TRIP = "40.74,-84.1,40.75,-84.12"
FLEET = "depot_lat,depot_lon,seats\n40.73,-84.11,4\n"


def times(request):
    pickup, dropoff = request.pickup, request.dropoff
    return pickup.earliest, pickup.latest, dropoff.earliest, dropoff.latest


def folder(path, requests=REQUESTS, vehicles=VEHICLES, settings=SETTINGS, **more):
    path.mkdir(exist_ok=True)
    files = {"requests.csv": requests, "vehicles.csv": vehicles, "settings.toml": settings}
    for name, text in (files | {f"{name}.csv": text for name, text in more.items()}).items():
        if text is not None:
            (path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def typed(text):
    """The rows of a CSV with the types that a spreadsheet gives what is typed into it."""
    return [[_typed(cell) for cell in row] for row in csv.reader(io.StringIO(text))]


def _typed(cell):
    if found := re.fullmatch(r"(\d\d):(\d\d)", cell):
        return datetime.timedelta(hours=int(found[1]), minutes=int(found[2]))
    if re.fullmatch(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?", cell):
        return datetime.datetime.fromisoformat(cell)
    if re.fullmatch(r"0\d+", cell):
        return Padded(cell)
    return float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell


class Padded(str):
    """Stored as a number, and shown with its zeros by a format."""


def workbook(path, sheets, **options):
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets, **options)
    return path


def _cells(rows):
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if isinstance(value, Padded):
                yield r, c, int(value), "0" * len(value)
            elif isinstance(value, datetime.timedelta):
                yield r, c, value / datetime.timedelta(days=1), "h:mm"
            elif value != "":
                dated = isinstance(value, datetime.datetime)
                yield r, c, value, "m/d/yy h:mm" if dated else "General"


def _xlsx(path, sheets, hidden=(), date_1904=False):
    import xlsxwriter

    with xlsxwriter.Workbook(path, {"date_1904": date_1904}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, c, value, code in _cells(rows):
                style = book.add_format({"num_format": code})
                if value == "#DIV/0!":
                    sheet.write_formula(r, c, "=1/0", style, value)
                else:
                    sheet.write(r, c, value, style)
            sheet.hide() if name in hidden else sheet.activate()


def _xls(path, sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, value, code in _cells(rows):
            if value == "#DIV/0!":
                sheet.row(r).set_cell_error(c, value)
            else:
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
    book.save(str(path))


def _ods(path, sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(table := Table(name=name))
        for values in rows:
            table.addElement(row := TableRow())
            for value in values:
                row.addElement(cell := TableCell(**_ods_value(value)))
                if value != "":
                    cell.addElement(P(text=str(value)))
    book.save(str(path))


def _ods_value(value):
    if isinstance(value, datetime.timedelta):
        hours, minutes = divmod(int(value.total_seconds()) // 60, 60)
        return {"valuetype": "time", "timevalue": f"PT{hours:02}H{minutes:02}M00S"}
    if isinstance(value, datetime.datetime):
        return {"valuetype": "date", "datevalue": value.isoformat()}
    if isinstance(value, float | Padded):
        return {"valuetype": "float", "value": f"{float(value):.15g}"}
    return {"valuetype": "string"} if value else {}
