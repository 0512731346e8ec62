"""Bids in a table: CSV and its kin, a workbook, or rows that are already in memory.

    delimited, workbook    a file becomes sheets of cells
    interpretation         decides what a sheet means, or asks; it calls most of the other modules
    building               makes the auction of that, and decides nothing

A sheet is held by columns, and each step looks at single rows only once a test of a whole column
has found something. That is what keeps a million plain bids quick.
"""
