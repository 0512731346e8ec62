"""Bids in a table: CSV and its kin, a workbook, or rows that are already in memory."""
