# What editors and type checkers see in place of the lazy imports of __init__.py. A test keeps the two alike.

from backstride import testing as testing
from backstride.analysis import analyze as analyze
from backstride.analysis import equivalent_four_bar as equivalent_four_bar
from backstride.analysis import instant_centres as instant_centres
from backstride.analysis import remedies as remedies
from backstride.assembling import assemblies as assemblies
from backstride.catalogue import examples as examples
from backstride.charting import plot as plot
from backstride.coding import code as code
from backstride.cutting import parts as parts
from backstride.drawing import draw as draw
from backstride.explanation import explain as explain
from backstride.importing import import_pyslvs as import_pyslvs
from backstride.mechanism import Mechanism as Mechanism
from backstride.mechanism import example as example
from backstride.mechanism import load as load
from backstride.motion import Motion as Motion
from backstride.solving import derive as derive
from backstride.solving import dimensions as dimensions
from backstride.solving import reachable as reachable
from backstride.solving import solve as solve
from backstride.solving import solve_designs as solve_designs
from backstride.studies.aiming import solve_inputs as solve_inputs
from backstride.studies.forces.motor import motor as motor
from backstride.studies.forces.study import forces as forces
from backstride.studies.gait import gait as gait
from backstride.studies.tolerance import tolerance as tolerance
from backstride.synthesis.fitting import fit as fit
from backstride.synthesis.function import synthesize_function as synthesize_function
from backstride.synthesis.guidance.offer import synthesize_motion as synthesize_motion
from backstride.synthesis.invention.for_leg import synthesize_leg as synthesize_leg
from backstride.synthesis.invention.for_path import synthesize_path as synthesize_path
from backstride.synthesis.scaling import scale_to_height as scale_to_height
from backstride.targets.reading import target as target
from loops.errors import AssemblyError as AssemblyError
from loops.errors import BackstrideError as BackstrideError
from loops.errors import BackstrideWarning as BackstrideWarning
from loops.errors import MechanismError as MechanismError
from loops.errors import ReachError as ReachError
from loops.model.loading import Load as Load
from loops.model.loading import Mass as Mass
from loops.model.stated import Driver as Driver
from loops.model.stated import Slider as Slider
from loops.model.walker import Walker as Walker

__version__: str
