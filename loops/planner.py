"""Finds a plan from the topology: forward where dyads reach, and otherwise by assuming a parameter."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from loops.chain import Chain, Joint, owners_of
from loops.errors import BackstrideError, MechanismError, listed, suggestion
from loops.model.stated import GROUND
from loops.plan import Assume, Dyad, Leftover, Method, Plan, Stage, Step, parts_of

Joints = Mapping[str, tuple[Joint, ...]]
Pair = tuple[str, str]
_MOST_PAIRS_NAMED = 12
# Each assumed parameter multiplies the ways to go on, so only those that reach furthest are kept.
_STARTS_KEPT = 8


class _Search:
    """What is placed so far while one part is held still."""

    def __init__(self, joints: Joints, frame: str, owners: Mapping[Joint, list[str]] | None = None) -> None:
        self.joints, self.frame, self.owners = joints, frame, owners or owners_of(joints)
        self.known: set[Joint] = set()
        self.left = dict(zip(joints, range(len(joints))))
        self.steps: list[Step] = []
        self._touched: set[str] = set()
        self.place(frame)

    def _frontier(self) -> list[str]:
        """The unplaced parts that have a placed joint, in the file's order."""
        return sorted(self._touched & self.left.keys(), key=self.left.__getitem__)

    def held(self, part: str) -> list[Joint]:
        return [joint for joint in self.joints[part] if joint in self.known]

    def place(self, part: str) -> tuple[Joint, ...]:
        carried = tuple(joint for joint in self.joints[part] if joint not in self.known)
        self.known.update(carried)
        self._touched.update(other for joint in self.joints[part] for other in self.owners[joint])
        del self.left[part]
        return carried

    def assume(self, part: str) -> None:
        self.add(Assume(part, self.held(part)[0]))

    def leftover(self) -> bool:
        for part in self._frontier():
            if len(held := self.held(part)) > 1:
                first, second = sorted(held, key=lambda joint: isinstance(joint, int))[:2]
                self.add(Leftover(part, (first, second)))
                return True
        return False

    def dyad(self) -> bool:
        """The real frame is left until last, so that a backward plan ends on the span that the input fixes."""
        held = {part: joints[0] for part in self._frontier() if len(joints := self.held(part)) == 1}
        return self._dyad({part: joint for part, joint in held.items() if part != GROUND}) or self._dyad(held)

    def _dyad(self, held: Mapping[str, Joint]) -> bool:
        for a, outer in held.items():
            for inner in self.joints[a]:
                for b in self.owners[inner] if inner != outer else ():
                    if b == a or held.get(b, outer) == outer:
                        continue
                    if any(isinstance(joint, str) for joint in (outer, inner, held[b])):
                        first, second = (b, a) if isinstance(outer, int) else (a, b)
                        self.add(Dyad((first, second), (held[first], held[second]), inner))
                        return True
        return False

    def surplus(self) -> int:
        """Assumed parameters that no leftover constraint fixes yet."""
        return sum(isinstance(step, Assume) - isinstance(step, Leftover) for step in self.steps)

    def propagate(self) -> None:
        while self.surplus() > 0 and (self.leftover() or self.dyad()):
            pass

    def add(self, step: Step) -> None:
        """Takes a step, and has its parts carry the joints that are not placed yet."""
        if isinstance(step, Dyad):
            self.known.add(step.inner)
            step = replace(step, carried=(self.place(step.parts[0]), self.place(step.parts[1])))
        else:
            step = replace(step, carried=self.place(step.part))
        self.steps.append(step)

    def replayed(self, steps: Iterable[Step]) -> "_Search":
        search = _Search(self.joints, self.frame, self.owners)
        for step in steps:
            search.add(step)
        return search

    def stage(self) -> Stage:
        """The steps that the leftover constraints depend on. The others become later stages."""
        kept: list[Step] = []
        needed: set[Joint] = set()
        for step in reversed(self.steps):
            if not isinstance(step, Dyad):
                needed.update(step.joints if isinstance(step, Leftover) else [step.joint])
            elif GROUND in step.parts or needed & {*step.carried[0], *step.carried[1], step.inner}:
                needed.update(step.outer)
            else:
                continue
            kept.insert(0, step)
        return _stage(self.joints, self.frame, self.replayed(kept).steps, self.joints[GROUND])


def _stage(joints: Joints, frame: str, steps: list[Step], known: Iterable[Joint]) -> Stage:
    parts = [frame, *(part for step in steps for part in parts_of(step))]
    old = set(known)
    found = dict.fromkeys(j for part in parts if part != GROUND for j in joints[part] if j not in old)
    return Stage(frame, tuple(steps), tuple(found))


def make_plan(chain: Chain, virtual_frame: Pair | None = None, surplus_blocks: Iterable[str] = ()) -> Plan:
    """`virtual_frame` names a link to hold and the neighbour to assume, in place of the planner's choice.

    Each of the `surplus_blocks` is only tested, at the end. With its link it would pass for a dyad, but of parallel
    rails, which never meet.
    """
    parts = _locked_parts(chain)
    part_of = {body: part for part, members in parts.items() for body, _ in members}
    joints = {
        part: tuple(dict.fromkeys(joint for body, _ in members for joint in chain.joints[body]))
        for part, members in parts.items()
    }
    surplus = [block for block in surplus_blocks if len(parts.get(block, ())) == 1]
    explicit = _chosen_form(chain, virtual_frame) if virtual_frame else None
    search = _Search({part: own for part, own in joints.items() if part not in surplus}, GROUND)
    stages: list[Stage] = []
    forced = explicit is not None and part_of[explicit.frame] != part_of[explicit.assumed[0].part]
    while search.left:
        known = set(search.known)
        if not (forced and not stages) and (search.leftover() or search.dyad()):
            stages.append(_stage(joints, GROUND, search.steps[-1:], known))
            continue
        limb = _limb(search, whole=forced)
        if explicit is None and not any(stage.assumed for stage in stages):
            # Dyads cannot enter the limb from outside, so a pair that reaches every link has one link in it.
            inside = {body for part in limb if part != GROUND for body, _ in parts[part]}
            explicit = choose_virtual_frame(chain, [pair for pair in _pairs(chain.joints) if inside.intersection(pair)])
        pair = (part_of[explicit.frame], part_of[explicit.assumed[0].part]) if explicit else None
        stages.append(_group(limb, pair))
        for part in stages[-1].parts:
            search.place(part)
    stages += [Stage(GROUND, (Leftover(block, (joints[block][0], joints[block][1])),), ()) for block in surplus]
    most = max((len(stage.assumed) for stage in stages), default=0)
    method = _method(most, explicit)
    if method == "forward" and len(chain.drives) == 1 and not explicit:
        explicit = choose_virtual_frame(chain, [(chain.drives[0].base, chain.drives[0].body)])
    return Plan(method, parts, tuple(stages), explicit)


def _method(most_assumed: int, explicit: Stage | None) -> Method:
    if most_assumed == 0:
        return "forward"
    if most_assumed > 1:
        return "numeric"
    return "backward" if explicit else "closure"


def _locked_parts(chain: Chain) -> dict[str, tuple[tuple[str, int | None], ...]]:
    parts: dict[str, tuple[tuple[str, int | None], ...]] = {}
    seen: set[str] = set()
    unused = dict(enumerate(chain.drives))
    for root in (GROUND, *chain.bodies):
        if root in seen:
            continue
        seen.add(root)
        members: list[tuple[str, int | None]] = [(root, None)]
        for body, _ in members:
            for index in [i for i, drive in unused.items() if body in (drive.base, drive.body)]:
                drive = unused.pop(index)
                other = drive.body if body == drive.base else drive.base
                if other in seen:
                    raise MechanismError(
                        f"Two drivers both set how {drive.body} moves. Remove one, or drive another joint.",
                        key=("drivers",),
                        links=[drive.body],
                    )
                seen.add(other)
                members.append((other, index))
        parts[root] = tuple(members)
    return parts


def _pairs(joints: Joints) -> list[Pair]:
    """Each (frame, assumed) pair of neighbours. A plate is held and a bar is turned, if there is a choice."""
    owners = owners_of(joints)
    degree = {part: sum(len(owners[joint]) > 1 for joint in members) for part, members in joints.items()}
    ranks = {
        (frame, part): (isinstance(joint, int), degree[part], -min(degree[frame], 3), frame == GROUND)
        for joint, members in owners.items()
        for frame, part in product(members, repeat=2)
        if frame != part
    }
    order = {part: index for index, part in enumerate(joints)}
    return sorted(ranks, key=lambda pair: (ranks[pair], order[pair[1]], order[pair[0]]))


def choose_virtual_frame(chain: Chain, pairs: Iterable[Pair]) -> Stage | None:
    """The first step of backward derivation: of these pairs, the first from which dyads reach every body.

    Its first dyad closes a loop of four links, and each later one a loop of which only two links are left.
    """
    for frame, assumed in pairs if len(chain.drives) == 1 else ():
        search = _Search(chain.joints, frame, chain.owners)
        search.assume(assumed)
        while search.dyad():
            pass
        if not search.left:
            return _stage(chain.joints, frame, search.steps, chain.joints[GROUND])
    return None


def _chosen_form(chain: Chain, pair: Pair) -> Stage:
    for link in pair:
        if link not in chain.bodies:
            raise BackstrideError(f"There is no link '{link}'. {suggestion(link, chain.bodies)}")
    pairs = _pairs(chain.joints)
    if pair in pairs and (form := choose_virtual_frame(chain, [pair])):
        return form
    good = [f"({a}, {b})" for a, b in pairs if choose_virtual_frame(chain, [(a, b)])]
    raise BackstrideError(
        f"Dyads do not reach every link with {pair[0]} held and {pair[1]} assumed. "
        + (f"Choose {listed(good[:_MOST_PAIRS_NAMED], 'or')}." if good else "No pair does: leave the choice out."),
        links=pair,
    )


def _limb(search: _Search, whole: bool) -> Joints:
    """Unplaced parts that hang together, and all that is placed as one ground."""
    limb = list(search.left) if whole else [next(part for part in search.left if search.held(part))]
    for part in limb:
        free = (joint for joint in search.joints[part] if joint not in search.known)
        limb += dict.fromkeys(other for joint in free for other in search.owners[joint] if other not in limb)
    joints = {part: search.joints[part] for part in search.left if part in limb}
    return {GROUND: tuple(dict.fromkeys(joint for part in limb for joint in search.held(part))), **joints}


def _group(joints: Joints, preferred: Pair | None) -> Stage:
    """The smallest group that one assumed parameter solves; failing that, one with more."""
    pairs, owners = _pairs(joints), owners_of(joints)

    def closing(tried: Iterable[Pair]) -> Iterator[Stage]:
        for frame, assumed in tried:
            search = _Search(joints, frame, owners)
            search.assume(assumed)
            search.propagate()
            if search.surplus() == 0 and GROUND not in search.left:
                yield search.stage()

    groups = list(closing([preferred] if preferred in pairs else [])) or list(closing(pairs))
    if groups:
        return min(groups, key=lambda stage: len(stage.parts))
    return _wide_group(joints)


def _wide_group(joints: Joints) -> Stage:
    """Assumes one parameter after another in the real frame, keeping the few starts that reach furthest."""
    searches = [_Search(joints, GROUND)]
    while True:
        grown = []
        for before in searches:
            for part in (part for part in before.left if before.held(part)):
                search = before.replayed(before.steps)
                search.assume(part)
                search.propagate()
                grown.append(search)
        if closed := [search.stage() for search in grown if search.surplus() == 0]:
            return min(closed, key=lambda stage: len(stage.parts))
        if not grown:
            loose = [part for part in joints if part != GROUND]
            raise MechanismError(
                f"The drivers leave {listed(loose)} free to move. Drive a joint of theirs, or tie them down.",
                key=("drivers",),
                links=loose,
            )
        searches = sorted(grown, key=lambda search: (len(search.left), search.surplus()))[:_STARTS_KEPT]
