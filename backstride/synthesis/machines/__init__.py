"""What every synthesis from nothing shares: the rules that make a result a machine, its file, and its sheet."""
