"""The functions through xlwings' real call_udf, and the wrappers in a VBA interpreter."""

from importlib import import_module

import pytest
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import VBAArray, VBAErrorValue, error

from tests.hosts.cases import NAMES, assert_same, calls_of, in_python
from tests.hosts.excel_double import from_vba, to_vba
from xlemis.hosts.excel import addin_bytes
from xlemis.tables import ErrorCell
from xlemis.tables.cells import column_letter
from xlemis.udfs import functions

SERVER = "xlemis.hosts.excel.server"
# XlCVError in Excel's object model.
CODES = {2007: "#DIV/0!", 2015: "#VALUE!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A"}
MARKED = {f"#xlemis error {number}": code for number, code in CODES.items()}
DIV_0_OVER_COM, SPILL_OVER_COM = -2146826281, -2146826243


def over_com(cell):
    if isinstance(cell, list):
        return tuple(map(over_com, cell))
    if isinstance(cell, ErrorCell):
        return DIV_0_OVER_COM
    return float(cell) if type(cell) is int else cell


def call_udf(name, *cells):
    rows = import_module("xlwings.udfs").call_udf(SERVER, name, tuple(map(over_com, cells)))
    return [[MARKED.get(cell, cell) for cell in row] for row in rows]


@pytest.mark.parametrize("name", NAMES)
def test_call_udf_gives_what_python_gives(windows, name):
    for called, cells in calls_of(name):
        assert_same(call_udf(called, *cells), in_python(called, cells))


def test_a_newer_error_is_neither_a_number_nor_a_blank(windows):
    rows = import_module("xlwings.udfs").call_udf(
        SERVER, "EMIS_ENGINE_CREDIT", ("transit_bus", 2.4, 1.2, SPILL_OVER_COM)
    )
    assert rows == [["#xlemis error 2015"]]


def test_a_fault_of_ours_is_an_error_value_with_its_reason(windows, monkeypatch):
    monkeypatch.setattr(functions()["EMIS_ENGINE_CREDIT"].caller, "body", lambda *_: {}["key"])
    assert call_udf("EMIS_ENGINE_CREDIT", "transit_bus", 2, 1) == [["#VALUE!"]]
    assert "KeyError" in call_udf("EMIS_WHY", "EMIS_ENGINE_CREDIT", "transit_bus", 2, 1)[0][0]
    assert call_udf("EMIS_GONE", 1) == [["#NAME?"]]


class XLPy(VBAObject):
    """What the xlwings DLL would give: the real COM server object."""

    running = True

    @method
    def CallUDF(self, module, name, arguments):
        if not self.running:
            raise error(1000, "Could not activate Python COM server")
        server = import_module("xlwings.com_server").XLPython()
        return to_vba(server.CallUDF(module, name, from_vba(arguments)))


@pytest.fixture(scope="module")
def built_module(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlemis.xlam"
    path.write_bytes(addin_bytes())
    with ExcelFile(path) as addin:
        return addin.get_module("xlemis_functions")


class Vba:
    def __init__(self, source):
        self.excel, self.server = ExcelApplication(), XLPy()
        self.excel.add_workbook()
        self.sheet, self.row = self.excel.workbook.vba_get("ActiveSheet"), 1
        stand_in = "Public XLPy As Object\nSub Connect(server)\nSet XLPy = server\nEnd Sub\n"
        self.excel.add_module(stand_in, name="xlwings")
        self.excel.add_module(source, name="xlemis_functions")
        self.excel.run("Connect", self.server)

    def range(self, address):
        return self.sheet.vba_get("Range", [address])

    def argument(self, cell):
        if not isinstance(cell, list):
            return to_vba(over_com(cell))
        last = f"{column_letter(len(cell[0]) - 1)}{self.row + len(cell) - 1}"
        cells = self.range(f"A{self.row}:{last}")
        typed = [["=1/0" if isinstance(each, ErrorCell) else each for each in row] for row in cell]
        cells.vba_set("Value", to_vba(typed))
        self.row += len(cell)
        return cells

    def run(self, name, *arguments):
        result = self.excel.interpreter.run(name, list(arguments))
        if not isinstance(result, VBAArray):
            return [[self.shown(result)]]
        height = result.size // (result.bounds[-1][1] + 1)
        return [list(map(self.shown, result.items[row::height])) for row in range(height)]

    @staticmethod
    def shown(cell):
        return CODES[cell.number] if isinstance(cell, VBAErrorValue) else cell


@pytest.fixture
def vba(windows, built_module):
    return Vba(built_module)


@pytest.mark.parametrize("name", NAMES)
def test_the_wrapper_gives_what_python_gives(vba, name):
    for called, cells in calls_of(name):
        assert_same(vba.run(called, *map(vba.argument, cells)), in_python(called, cells))


def test_an_array_constant_is_a_row(vba):
    found = vba.run("EMIS_ENGINE_CREDIT", "transit_bus", 2.4, to_vba([1.4, 0.4]))
    assert_same(found, [[4.679, 2 * 4.679]])


def test_without_python_a_cell_is_an_error_and_why_says_so(vba):
    vba.server.running = False
    assert vba.run("EMIS_ENGINE_CREDIT", "transit_bus", 2.4, 1.2) == [["#NAME?"]]
    assert "xlemis doctor" in vba.run("EMIS_WHY", "EMIS_ENGINE_CREDIT")[0][0]


@pytest.mark.parametrize(("address", "reason"), [("A:H", "limit"), ("A1:A2,C1:C2", "one block")])
def test_a_huge_or_scattered_range_is_refused_before_it_is_read(vba, address, reason):
    arguments = (vba.range(address), "Atlanta", "ozone", 2004.0)
    assert vba.run("EMIS_FLEET", *arguments) == [["#VALUE!"]]
    assert reason in vba.run("EMIS_WHY", "EMIS_FLEET", *arguments)[0][0]
