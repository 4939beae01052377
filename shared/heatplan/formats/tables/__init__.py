"""Spreadsheets as planners save them, read into a request.

Bytes become sheets (`delimited`, `workbook`), sheets become tables (`roles`, `headings`, `table`), cells become values
(`values`), and `request` puts the values together and traces each fault back to its cell.
"""
