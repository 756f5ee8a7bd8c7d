"""One file for each format. A writer knows shapes or numbers, and lays nothing out."""
