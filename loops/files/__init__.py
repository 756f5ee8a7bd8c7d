"""Files in and out: the mechanism's TOML, encodings, safe writing, and Pyslvs."""
