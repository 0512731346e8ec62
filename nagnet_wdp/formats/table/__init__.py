"""Bids in a table: CSV and its kin, a workbook, a folder, or rows that are already in memory.

    delimited, workbook    a file becomes sheets of cells, which never change
    regions, sheet_roles   which tables there are, and which of them hold the bids
    profile, vocabulary    what each column holds, and what its heading suggests
    plan                   runs the detectors, which say what a sheet means, or ask
    building, quotes       make the auction of a plan, and decide nothing

A sheet is held by columns, and each step looks at single rows only once a test of a whole column
has found something. That is what keeps a million plain bids quick.
"""
