"""LibreOffice Calc: Basic wrappers call a bridge in the office's Python, which runs a worker."""
