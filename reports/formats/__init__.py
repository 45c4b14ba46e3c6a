"""A report as a workbook, a page, a memo or lines in a terminal."""
