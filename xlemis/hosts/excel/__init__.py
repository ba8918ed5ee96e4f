"""Excel, through xlwings. The files embed xlwings' VBA, so each user builds their own."""

from xlemis.hosts.excel.build import addin_bytes, macro_workbook_bytes

__all__ = ["addin_bytes", "macro_workbook_bytes"]
