"""Limits on input, set well above real use. Past them a refusal comes at once."""

from loops.errors import BackstrideError

FILE_BYTES = 1_000_000
TARGET_BYTES = 20_000_000
LINKS = 500
POINTS = 2000
POINTS_ON_A_LINK = 200
PHASES = 360
NAME_CHARACTERS = 100
LAW_CHARACTERS = 500
MAGNITUDE = 1e12
# The least that a number may be if it must be above zero. Powers and quotients of those between stay finite.
SMALLEST = 1 / MAGNITUDE
SAMPLES = 50_000_000
# Poses times points: 6.4 GB of positions in the plane.
POSITIONS = 400_000_000
# Poses times the square of the links, in a study of forces. With few links it is memory that counts, so they are
# taken as at least so many.
FORCE_WORK = 400_000_000
FEW_LINKS = 20
ASSEMBLIES = 4096
MIRROR_IMAGES = 256
TURNS_IN_A_CYCLE = 64
TRACE_STEPS = 100_000


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise BackstrideError(f"{count:,} {what} are past the limit of {limit:,}. Ask for fewer.")


def check_poses(poses: int, points: int) -> None:
    check_count(poses, min(SAMPLES, POSITIONS // points), "poses")
