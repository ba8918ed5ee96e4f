"""Excel's error values, as VBA numbers them and as they cross COM."""

from xlemis.tables import ErrorCell

ERROR_MARK = "#xlemis error "
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#SPILL!": 2045,
    "#CALC!": 2050,
}
_NAMES = {number: name for name, number in ERROR_NUMBERS.items()}
_COM_BASE = -2146828288  # 0x800A0000


def error_cell(value: object) -> ErrorCell | None:
    """The error that an integer from COM stands for. A cell's own numbers are floats.

    >>> error_cell(-2146826246), error_cell(-2146826246.0)
    (ErrorCell(code='#N/A'), None)
    """
    if type(value) is int and 2000 <= value - _COM_BASE < 2100:
        return ErrorCell(_NAMES.get(value - _COM_BASE, "#VALUE!"))
    return None
