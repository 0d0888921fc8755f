import datetime
import zipfile

import openpyxl
import pytest
import xlwt
from support.saved_tables import REQUESTS, SETTINGS, VEHICLES, folder, typed, workbook

import paratransit
from paratransit import InputError

KINDS = [".xlsx", ".xls", ".ods"]
SHEET = typed(
    "Setting,Value,Meaning\ntravel.speed,0.5\n[rules]\nservice,2,minutes\nwindow,\n"
    'ride_constant,20\nride_factor,"1,5"\n'
)


def rezipped(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new, 1)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.fixture
def clean(tmp_path):
    return paratransit.read(folder(tmp_path / "clean"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_reads_like_the_folder(tmp_path, clean, kind):
    sheets = {
        "Notes": typed("Ask Ann about the seats\n"),
        "Requests": typed("Trips for Tuesday\n\n" + REQUESTS + "Total,1.5\n"),
        "vehicles ": [["", *row] for row in typed(VEHICLES)],
        "settings": SHEET,
    }
    assert paratransit.read(workbook(tmp_path / f"day{kind}", sheets)) == clean


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_of_a_folder_may_be_a_workbook(tmp_path, clean, kind):
    folder(tmp_path, None)
    sheets = {"Cover": typed("Lima Transit\n"), "Sheet1": typed(REQUESTS)}
    workbook(tmp_path / f"requests{kind}", sheets)
    assert paratransit.read(tmp_path) == clean


@pytest.mark.parametrize(
    ("kind", "options"), [(kind, {}) for kind in KINDS] + [(".xlsx", {"date_1904": True})]
)
def test_cells_of_dates_and_times(tmp_path, kind, options):
    trips = "day,pickup_x,pickup_y,dropoff_x,dropoff_y,pickup_time\n" + "".join(
        f"2027-03-09,0,0,1,1,{time}\n"
        for time in ("2027-03-09", "2027-03-10 00:20", "24:00", "00:00")
    )
    sheets = {"trips": typed(trips), "fleet": typed(VEHICLES), "settings": typed("day,2027-03-09")}
    requests = paratransit.read(workbook(tmp_path / f"day{kind}", sheets, **options)).requests
    assert [request.pickup.latest for request in requests] == [15, 1475, 1455, 15]


@pytest.mark.parametrize("kind", KINDS)
def test_an_error_cell_is_not_a_blank(tmp_path, kind):
    sheets = {"requests": typed(REQUESTS.replace("08:00", "#DIV/0!")), "vehicles": typed(VEHICLES)}
    path = workbook(tmp_path / f"day{kind}", sheets)
    if kind == ".ods":  # as LibreOffice writes it
        text = b"><text:p>#DIV/0!"
        rezipped(
            path, "content.xml", text, b' office:string-value="" calcext:value-type="error"' + text
        )
    with pytest.raises(InputError, match=r"sheet requests, row 2, column pickup_time: .* #DIV/0!"):
        paratransit.read(path)


def test_a_formula_needs_its_stored_value(tmp_path):
    book = openpyxl.Workbook()
    for row in typed(REQUESTS.replace(",0,1,", ",0,=1+1,").replace("007", "a")):
        book.active.append(row)
    book.save(path := folder(tmp_path, None) / "requests.xlsx")
    with pytest.raises(InputError, match="row 3, column wheelchairs: the formula has no stored"):
        paratransit.read(tmp_path)
    with zipfile.ZipFile(path) as archive:
        empty = b"<v />" if b"<v />" in archive.read("xl/worksheets/sheet1.xml") else b"<v></v>"
    rezipped(path, "xl/worksheets/sheet1.xml", empty, b"<v>2</v>")
    assert paratransit.read(tmp_path).requests[1].load == (0, 2)


def test_merged_cells_and_hidden_rows(tmp_path, caplog):
    book = openpyxl.Workbook()
    for row in typed("Trips\npickup_x,pickup_y,dropoff_x,dropoff_y,seats\n0,0,1,1,3\n0,0,2,2,\n"):
        book.active.append(row)
    book.active.merge_cells("A1:E1")
    book.active.merge_cells("E3:E4")
    book.active.row_dimensions[4].hidden = True
    book.save(folder(tmp_path, None) / "requests.xlsx")
    assert [request.load for request in paratransit.read(tmp_path).requests] == [(3, 0)] * 2
    assert "1 hidden or filtered row(s) are read" in caplog.text


def test_which_sheet(tmp_path, clean):
    sheets = {"Old": typed(REQUESTS.replace("007", "old")), "Monday": typed(REQUESTS)}
    path = workbook(folder(tmp_path, None) / "week.xlsx", sheets, hidden=["Old"])
    assert paratransit.read(path) == clean
    workbook(path, sheets)
    with pytest.raises(InputError, match=r'Old, Monday could each be .* trips = "week.xlsx#Old"'):
        paratransit.read(path)
    assert paratransit.read(tmp_path, settings={"trips": "week.xlsx#Old"}).requests[0].id == "old"


def test_a_whole_workbook_has_its_own_matrix_and_ignores_its_neighbours(tmp_path):
    folder(tmp_path, speeds="from,factor\n0:00,0.5\n")
    sheets = {
        "requests": typed("pickup_node,dropoff_node\n01,2\n"),
        "vehicles": typed("depot_node,seats\n2,1\n"),
        "minutes": typed(",01,2\n01,0,5\n2,7,0\n"),
        "settings": [["[travel]"], ['matrix = "minutes.csv"']],
    }
    travel = paratransit.read(workbook(tmp_path / "day.xlsx", sheets)).travel
    assert (travel.nodes, travel.minutes(0, 1, 600)) == (("01", "2"), 5)


def test_settings_beside_a_workbook_that_has_none(tmp_path, clean):
    (tmp_path / "settings.toml").write_text(SETTINGS)
    sheets = {"requests": typed(REQUESTS), "vehicles": typed(VEHICLES)}
    assert paratransit.read(workbook(tmp_path / "day.xlsx", sheets)) == clean


def test_a_wrong_setting_names_its_row(tmp_path):
    sheets = {"settings": typed("rules.windw,5\ntravel.speed,0\n")}
    with pytest.raises(InputError, match=r"(?s)settings, row 1: .*rules\.window.*row 2: travel"):
        paratransit.read(workbook(tmp_path / "day.xlsx", sheets))


@pytest.mark.parametrize(
    ("kind", "part", "old", "new", "message"),
    [
        (
            *(".xlsx", "xl/worksheets/sheet1.xml", b"</sheetData>"),
            b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>',
            "17,179,869,184 cells are more than the limit",
        ),
        (
            *(".xlsx", "xl/worksheets/sheet1.xml", b"</sheetData>"),
            b"<row><c><v>1</v></c></row>" * 200_000 + b"</sheetData>",
            "rows are more than the limit of 200,000",
        ),
        (
            *(".ods", "content.xml", b"<table:table-row><table:table-cell "),
            b'<table:table-row table:number-rows-repeated="99999">'
            b'<table:table-cell table:number-columns-repeated="9999" ',
            "cells are more than the limit",
        ),
        (".xlsx", "xl/worksheets/sheet1.xml", b"</sheetData>", b"", "cannot be read as a workbook"),
    ],
    ids=["far cell", "many rows", "repeats", "damaged"],
)
def test_a_workbook_past_a_limit_or_damaged(tmp_path, kind, part, old, new, message):
    path = workbook(folder(tmp_path, None) / f"requests{kind}", {"requests": typed(REQUESTS)})
    with pytest.raises(InputError, match=message):
        paratransit.read(rezipped(path, part, old, new))


def test_a_workbook_that_unpacks_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("paratransit.instances.formats.tables.workbook.MAX_FILE_BYTES", 100_000)
    path = workbook(tmp_path / "day.xlsx", {"requests": typed(REQUESTS)})
    with pytest.raises(InputError, match="once unpacked, are more than the limit of 100,000"):
        paratransit.read(rezipped(path, "xl/workbook.xml", b"<sheets>", b" " * 10**5 + b"<sheets>"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_workbook_cut_short(tmp_path, kind):
    path = workbook(tmp_path / f"day{kind}", {"requests": typed(REQUESTS)})
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        paratransit.read(path)


def test_a_web_page_named_xls(tmp_path):
    (tmp_path / "trips.xls").write_text("<html><table><tr><td>id</td></tr></table></html>")
    with pytest.raises(InputError, match="this is a web page"):
        paratransit.read(tmp_path / "trips.xls")


def pickups(path, *cells):
    """The pickup times that a sheet gives, and which `cells` hold."""
    rows = [["pickup_x", "pickup_y", "dropoff_x", "dropoff_y", "pickup_time"]]
    rows += [[0.0, 0.0, 1.0, 1.0, cell] for cell in cells]
    workbook(path, {"trips": rows, "fleet": typed(VEHICLES)})
    return [request.pickup.latest - 15 for request in paratransit.read(path).requests]


@pytest.mark.parametrize("kind", [".xlsx", ".xls"])
def test_times_that_are_stored_with_the_first_day_of_1900(tmp_path, caplog, kind):
    def read(*minutes):
        return pickups(tmp_path / f"a{kind}", *(datetime.timedelta(minutes=m) for m in minutes))

    assert read(1440 + 300, 1440 + 485) == [300, 485]
    assert read(1440 + 1410, 2880 + 20) == read(1410, 1460) == [1410, 1460]
    assert not caplog.text
    assert read(485, 1440 + 500) == [485, 1940]
    assert "row 3, column 5: the time is stored with a day in it" in caplog.text


@pytest.mark.parametrize("kind", [".xlsx", ".xls"])
@pytest.mark.parametrize("built_in", [32, 55, 75], ids=["Chinese", "Korean", "Thai"])
def test_built_in_formats_of_other_languages(tmp_path, monkeypatch, caplog, kind, built_in):
    time = datetime.timedelta(minutes=485)
    if kind == ".xls":
        record = xlwt.BIFFRecords.XFRecord.__init__

        def with_format(self, style, *rest):
            number = built_in if style[1] == 20 else style[1]
            record(self, (style[0], number, *style[2:]), *rest)

        monkeypatch.setattr(xlwt.BIFFRecords.XFRecord, "__init__", with_format)
    pickups(path := tmp_path / f"a{kind}", time)
    if kind == ".xlsx":
        rezipped(path, "xl/styles.xml", b'<xf numFmtId="164"', b'<xf numFmtId="%d"' % built_in)
    assert paratransit.read(path).requests[0].pickup.latest == 500 and not caplog.text


def test_empty_formatted_rows_count_towards_no_limit(tmp_path, monkeypatch, clean):
    monkeypatch.setattr("paratransit.instances.formats.tables.workbook.MAX_FILE_BYTES", 10**6)
    path = workbook(folder(tmp_path, None) / "requests.xlsx", {"requests": typed(REQUESTS)})
    rows = b"".join(b'<row r="%d"><c r="A%d" s="1"/></row>' % (r, r) for r in range(4, 60_000))
    rezipped(path, "xl/worksheets/sheet1.xml", b"</sheetData>", rows + b"</sheetData>")
    assert paratransit.read(tmp_path) == clean


def test_a_workbook_that_is_open_in_excel(tmp_path, monkeypatch, caplog, clean):
    workbook(folder(tmp_path, None) / "requests.xlsx", {"requests": typed(REQUESTS)})
    (lock := tmp_path / "~$requests.xlsx").write_bytes(b"\x03Ann")
    assert paratransit.read(tmp_path) == clean
    assert "requests.xlsx is open in Excel" in caplog.text
    with pytest.raises(InputError, match=r"lock file .* Name the workbook itself, requests.xlsx"):
        paratransit.read(lock)

    def locked(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(type(lock), "open", locked)
    with pytest.raises(InputError, match="open in Excel or another program, close it"):
        paratransit.read(tmp_path / "requests.xlsx")
