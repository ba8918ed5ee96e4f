"""Reports as sheets, the template workbooks, and writing them to a file."""
