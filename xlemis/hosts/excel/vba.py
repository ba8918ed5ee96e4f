"""The VBA modules: ours, generated from the declarations, and xlwings' own, configured."""

import re
import sys
import textwrap
from importlib.metadata import distribution, version
from pathlib import Path

from xlemis import limits
from xlemis.errors import FileError
from xlemis.hosts.basic_text import continued, literal, parameter_names, source_template
from xlemis.hosts.excel.cell_errors import ERROR_MARK
from xlemis.udfs import functions
from xlemis.udfs.engine import Function

PROJECT = "xlemis"
FUNCTIONS_MODULE = "xlemis_functions"
CALCULATE_MACRO = "XlemisCalculate"
_PACKAGE = "xlemis.hosts.excel"
_MOST_HELP_CHARACTERS = 255


def xlwings_file(name: str) -> Path:
    return Path(str(distribution("xlwings").locate_file(f"xlwings/{name}")))


def _wrapper(function: Function) -> str:
    names = parameter_names(function)
    parameters = ", ".join(
        name if at < function.required else f"Optional {name}" for at, name in enumerate(names)
    )
    values = ", ".join(f"Plain({name})" for name in names)
    call = f'    {function.name} = Ask("{function.name}", Array({values}))'
    heading = f"Public Function {function.name}({parameters}) As Variant"
    return f"{continued(heading)}\n{continued(call)}\nEnd Function\n"


def _help_text(text: str) -> str:
    return literal(textwrap.shorten(text, _MOST_HELP_CHARACTERS, placeholder="..."))


def _description(function: Function) -> str:
    texts = [text for _, text in function.described]
    texts += texts[-1:] * (len(function.arguments) - len(texts))
    lines = [
        f"Private Sub Describe_{function.name}()",
        f"    Dim notes(1 To {len(texts)}) As String",
        *(f"    notes({at}) = {_help_text(text)}" for at, text in enumerate(texts, start=1)),
        f"""    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!{function.name}", _""",
        f"        Description:={_help_text(function.summary)}, _",
        f'        Category:="{PROJECT}", ArgumentDescriptions:=notes',
        "End Sub\n",
    ]
    return "\n".join(lines)


def _xlwings_module(interpreter: str) -> str:
    source = xlwings_file("xlwings_custom_addin.bas").read_text("utf-8")
    settings = source_template(_PACKAGE, "settings.bas", interpreter=literal(interpreter))
    for pattern, replacement in (
        (r'"myaddin"', f'"{PROJECT}"'),
        (r"^Function GetConfig\(.*?^End Function\n", settings),
        # A workbook's path stays off the command line, where OneDrive, & and quotes break it.
        (r"PYTHONPATH = AddExcelDir & [^\n]*", 'PYTHONPATH = "false"'),
        (r"^(?=#Const App)", "Option Private Module\n"),
    ):
        parts = re.split(pattern, source, flags=re.S | re.M)
        if len(parts) == 1:
            raise FileError(
                f"The VBA of xlwings {version('xlwings')} is not as xlemis expects. "
                "Install xlemis again, which brings an xlwings that fits."
            )
        source = replacement.join(parts)
    return source


def vba_modules(interpreter: str = sys.executable) -> dict[str, str]:
    """Each module's source by name, with the line ends that VBA needs."""
    declared = functions().values()
    modules = {
        "xlwings": _xlwings_module(interpreter),
        FUNCTIONS_MODULE: source_template(
            _PACKAGE,
            "functions.bas",
            error_mark=ERROR_MARK,
            most_cells=str(limits.MAX_RANGE_CELLS),
            server=f"{_PACKAGE}.server",
            functions="\n".join(map(_wrapper, declared)),
        ),
        "xlemis_help": source_template(
            _PACKAGE,
            "help.bas",
            calls="\n".join(f"        Describe_{function.name}" for function in declared),
            descriptions="\n".join(map(_description, declared)),
        ),
        "xlemis_buttons": source_template(_PACKAGE, "buttons.bas", macro=f"{_PACKAGE}.macro"),
    }
    return {name: source.replace("\n", "\r\n") for name, source in modules.items()}
