"""Run xlemis from a checkout, setting up .venv first if need be.

python xl.py COMMAND ...    the xlemis command line
python xl.py test ...       the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extra: str) -> None:
    """Install the project with `extra`, unless that was done for this pyproject.toml."""
    stamp = VENV / f"installed-{extra or 'plain'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Setting up .venv; this takes a minute or two, once.", file=sys.stderr)
    if not PYTHON.exists() and subprocess.call([sys.executable, "-m", "venv", VENV]):
        # Debian's Python comes without the part that puts pip in a new environment.
        subprocess.check_call([sys.executable, "-m", "venv", "--without-pip", VENV])
    has_pip = subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode == 0
    pip = [PYTHON, "-m", "pip"] if has_pip else [sys.executable, "-m", "pip", "--python", PYTHON]
    target = f"{ROOT}[{extra}]" if extra else str(ROOT)
    install = ["install", "--quiet", "--disable-pip-version-check", "--editable", target]
    if subprocess.call([*pip, *install], stdout=sys.stderr):
        sys.exit("pip could not install xlemis; its message is above.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("xlemis needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        set_up("test")
        return subprocess.call([PYTHON, "-m", "pytest", "-n", "auto", *arguments[1:]], cwd=ROOT)
    set_up("")
    return subprocess.call([PYTHON, "-m", "xlemis", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
