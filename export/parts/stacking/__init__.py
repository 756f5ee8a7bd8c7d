"""The order in which plates can be stacked so that they turn.

Describe the `bodies`, find their `clashes`, and give those to `ordering`:

    clashes = find_clashes(plates, pins, below=[("frame", "web")])
    order = best_order(clashes, outermost="frame")

If there is no order, `conflict` says why, and `narrowing`, `reshaping` and `splitting` look for a cure.
"""
