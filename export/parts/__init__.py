"""Links as parts to make."""
