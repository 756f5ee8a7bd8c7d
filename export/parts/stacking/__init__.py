"""The order in which plates can be stacked so that they turn."""
