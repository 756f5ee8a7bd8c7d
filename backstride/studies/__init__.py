"""Studies of a given design: gait, tolerances and the inverse problem."""
