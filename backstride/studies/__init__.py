"""Design studies: gait, tolerances, synthesis, fitting and the inverse problem."""
