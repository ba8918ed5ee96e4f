"""Doubles for pywin32, so that xlwings' real Windows code runs here."""

import atexit
import ctypes
import datetime
import sys
from contextlib import contextmanager
from importlib import import_module
from unittest.mock import MagicMock

import pytest
import xlwings

MODULES = (
    *("pythoncom", "pywintypes", "win32api", "win32con", "win32event", "win32gui"),
    *("win32process", "win32timezone", "win32com", "win32com.client", "win32com.server"),
    *("win32com.server.dispatcher", "win32com.server.policy", "win32com.server.util"),
)
WINDOWS_ONLY = ("_xlwindows", "_win32patch", "udfs", "com_server")


class ComError(Exception):
    excepinfo = property(lambda error: (0, "Microsoft Excel", str(error)))


def pywin32():
    doubles = {name: MagicMock(name=name, __file__=name) for name in MODULES}
    for name, double in doubles.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(doubles[parent], child, double)
    doubles["pywintypes"].TimeType = type("TimeType", (datetime.datetime,), {})
    doubles["pywintypes"].com_error = ComError
    doubles["win32com.server.util"].unwrap = _not_wrapped
    doubles["win32process"].GetWindowThreadProcessId = lambda hwnd: (1, 1)
    doubles["win32api"].MessageBox.return_value = 1
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(doubles["win32com.client"], name, type(name, (), {}))
    return doubles


def _not_wrapped(value):
    raise ValueError("not a wrapped Python object")


@contextmanager
def xlwings_on_windows():
    """Yields the doubles by module name, and leaves xlwings as it was."""
    doubles = pywin32()
    with pytest.MonkeyPatch.context() as patch:
        for name, double in doubles.items():
            patch.setitem(sys.modules, name, double)
        with pytest.MonkeyPatch.context() as importing:
            for name in ("PyDLL", "oledll", "windll"):
                importing.setattr(ctypes, name, MagicMock(), raising=False)
            windows = import_module("xlwings._xlwindows")
        atexit.unregister(windows.cleanup)  # It would end other Excel processes.
        engine = xlwings.Engine(impl=windows.engine)
        patch.setattr(xlwings.engines, "active", engine)
        patch.setitem(xlwings.engines.engines_by_name, "excel", engine)
        server = import_module("xlwings.com_server")
        try:
            yield doubles
        finally:
            server.loop.close()
            for name in WINDOWS_ONLY:
                del sys.modules[f"xlwings.{name}"]
                delattr(xlwings, name)
