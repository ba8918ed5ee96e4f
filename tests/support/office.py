"""Headless LibreOffice as a second engine."""

import os
import shutil
import subprocess

import openpyxl
import pytest

# LibreOffice keeps stored values on loading unless told otherwise, which would check nothing.
ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>"""


def require_libreoffice():
    if shutil.which("soffice") is None:
        if os.environ.get("CI"):
            pytest.fail("CI must have LibreOffice")
        pytest.skip("needs LibreOffice (soffice) on the PATH")


class Office:
    def __init__(self, folder):
        self.folder = folder
        self.profile = folder / "profile"
        (self.profile / "user").mkdir(parents=True)
        (self.profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
        self.runs = 0

    def convert(self, paths, extension="xlsx"):
        """Open each file, recalculate everything and save it again; returns the new paths."""
        self.runs += 1
        out = self.folder / f"run{self.runs}"
        command = ["soffice", f"-env:UserInstallation={self.profile.as_uri()}", "--headless"]
        command += ["--convert-to", extension, "--outdir", out, *paths]
        subprocess.run(command, check=True, capture_output=True, timeout=600)
        return [out / f"{path.stem}.{extension}" for path in paths]

    def recalculated(self, path):
        """The workbook's values after a forced recalculation."""
        return openpyxl.load_workbook(self.convert([path])[0], data_only=True)


def named_value(workbook, name):
    ((sheet, cell),) = workbook.defined_names[name].destinations
    return workbook[sheet][cell.replace("$", "")].value


def stored_differences(office, path, rel=1e-9):
    """The cells whose stored value is not what LibreOffice calculates."""
    stored, fresh = openpyxl.load_workbook(path, data_only=True), office.recalculated(path)
    differences = []
    for sheet in stored:
        for row in sheet.iter_rows():
            for cell in row:
                ours, theirs = cell.value, fresh[sheet.title][cell.coordinate].value
                ours, theirs = (None if value == "" else value for value in (ours, theirs))
                if ours != theirs and ours != pytest.approx(theirs, rel=rel, abs=1e-12):
                    differences.append((sheet.title, cell.coordinate, ours, theirs))
    return differences
