"""Every tolerance of the solver. Lengths are fractions of the mechanism's size; angles are radians."""

# What users are promised: no loop is open by more than this.
CLOSURE = 1e-10

# Corrections stop here: some hundreds of rounding errors, which leaves room under CLOSURE for a short
# link that magnifies a gap.
CONVERGED = CLOSURE * 1e-3

# A gap that a pose may keep where the equations are singular and no correction can shrink it. Two
# branches that miss each other by less are taken to cross.
CLOSED = CLOSURE * 1e-1

# Typed dimensions that agree this well say the same: 21.1 + 44.2 is 65.3.
ROUNDING = CLOSED

# Numbers typed to three or four digits leave gaps up to about this. A wider one is no rounding.
TYPED = 1e-3

# Near a dead point a gap of CLOSURE moves a pose by its square root, so closer poses are one.
SAME_POSE = CLOSURE**0.5

# A matrix this near to losing rank has lost it, as seen from a pose that is known to SAME_POSE.
SINGULAR = SAME_POSE * 1e-1

# A slider this many sizes away is on its way to infinity. Much further out, the rounding of its guide's
# direction alone would open the loop by more than CLOSURE.
RUNAWAY = 100.0
