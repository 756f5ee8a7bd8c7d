"""The live editor: a page on this machine, and the server behind it."""
