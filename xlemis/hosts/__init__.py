"""Excel and LibreOffice: the generated wrappers, the Calculate macro, install and doctor."""
