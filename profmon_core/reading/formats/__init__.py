"""Bytes to grids of cells: text in any encoding, workbooks, and zips of them."""
