"""Targets in tables, as spreadsheets and programs save them."""
