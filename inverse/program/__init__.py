"""Formulas recorded as a program, and what runs or prints it. It knows nothing of mechanisms."""
