"""The kinds of workbook, each read to the same rows of words."""
