"""Follows a motion along its branch, and keeps it as a table."""
