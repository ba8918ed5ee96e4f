"""Which sheets of an open workbook a run filled, and so may clear."""

import re
from typing import Any

from xlemis.errors import InputError
from xlemis.sheets.parts import STATUS_ROW
from xlemis.sheets.record import (
    FILLED_SHEETS_LABEL,
    FILLED_SHEETS_ROW,
    RECORD_SHEET,
    status_formula,
)

_STAMP = re.compile(r"Calculated \d{4}-\d\d-\d\d .* by xlemis \S+")
_MOST_LISTED = 200


class FilledSheets:
    """A sheet is ours if the Record lists it and it still has our heading.

    The list alone would claim a sheet that the user made after deleting or renaming one of ours.
    """

    def __init__(self, book: Any) -> None:
        self.book = book
        self.present = {sheet.name.casefold(): sheet for sheet in book.sheets}
        self.record: Any = self.present.get(RECORD_SHEET.casefold())
        label, *names = [None] if self.record is None else self._list().options(ndim=1).value
        if label != FILLED_SHEETS_LABEL:
            raise InputError(
                f'The sheet "{RECORD_SHEET}" was deleted, renamed or changed, so xlemis cannot '
                'tell its own sheets from yours. Undo that, or save and use "xlemis run".'
            )
        self.listed = [str(name) for name in names if name is not None]
        listed = [self.present.get(name.casefold()) for name in self.listed]
        self.ours: dict[str, Any] = {
            sheet.name.casefold(): sheet
            for sheet in listed
            if sheet is not None and _has_our_heading(sheet)
        } | {RECORD_SHEET.casefold(): self.record}

    def _list(self) -> Any:
        return self.record.range((FILLED_SHEETS_ROW + 1, 1), (FILLED_SHEETS_ROW + 1, _MOST_LISTED))

    def is_users(self, name: str) -> bool:
        return name.casefold() in self.present and name.casefold() not in self.ours

    def claim(self, name: str, before: Any) -> Any:
        """Our sheet of this name, added if need be and listed before anything is put on it."""
        if name.casefold() not in self.ours:
            self.listed.append(name)
            self.record.range((FILLED_SHEETS_ROW + 1, len(self.listed) + 1)).value = f"'{name}"
            sheet = self.ours[name.casefold()] = self.book.sheets.add(name, before=before)
            sheet.range((STATUS_ROW + 1, 1)).formula = status_formula().text
        return self.ours[name.casefold()]

    def set_status(self, text: str) -> Any:
        cell = self.record.range((STATUS_ROW + 1, 1))
        cell.value = text
        return cell


def _has_our_heading(sheet: Any) -> bool:
    stamp, status = sheet.range((STATUS_ROW, 1)).value, sheet.range((STATUS_ROW + 1, 1)).formula
    return bool(_STAMP.fullmatch(str(stamp))) or status == status_formula().text
