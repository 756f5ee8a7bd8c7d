"""Test linkage solvers, this one or your own: an independent closure check, random mechanisms, and a fuzzer.

`mechanisms`, `disturbed` and `fuzz` need hypothesis. The closure check does not.
"""

from backstride.testing.closure import assert_closes, closure_gap
from backstride.testing.fuzzer import fuzz
from backstride.testing.generators import disturbed, mechanisms

__all__ = ["assert_closes", "closure_gap", "disturbed", "fuzz", "mechanisms"]
