"""A shortest set of independent loops, as a textbook would list them."""

from dataclasses import dataclass

from loops.chain import Chain, Joint

# Bodies and joints are the nodes of one graph, so a pin that many links share closes no false loop.
_Node = tuple[bool, Joint]


@dataclass(frozen=True)
class Loop:
    """`joints[i]` joins `links[i]` to the link after it."""

    links: tuple[str, ...]
    joints: tuple[str, ...]


def independent_loops(chain: Chain) -> list[Loop]:
    """Horton's method: close each shortest-path tree with each edge, and keep the short, new loops."""
    near: dict[_Node, list[_Node]] = {(True, b): [(False, j) for j in js] for b, js in chain.joints.items()}
    near |= {(False, joint): [(True, body) for body in owners] for joint, owners in chain.owners.items()}
    bits: dict[frozenset[_Node], int] = {}
    found: dict[int, list[_Node]] = {}
    for body in chain.bodies:
        for ring in _rings((True, body), near):
            edges = (frozenset(edge) for edge in zip(ring, ring[1:] + ring[:1]))
            mask = sum(bits.setdefault(edge, 1 << len(bits)) for edge in edges)
            found.setdefault(mask, ring)
    basis: list[int] = []
    loops = []
    for mask, ring in sorted(found.items(), key=lambda item: len(item[1])):
        for row in basis:
            mask = min(mask, mask ^ row)
        if mask:
            basis.append(mask)
            links = tuple(str(name) for _, name in ring[::2])
            loops.append(Loop(links, tuple(chain.joint_name(joint) for _, joint in ring[1::2])))
    return loops


def _rings(root: _Node, near: dict[_Node, list[_Node]]) -> list[list[_Node]]:
    paths, queue, rings = {root: [root]}, [root], []
    for node in queue:
        for other in near[node]:
            if other not in paths:
                paths[other] = [*paths[node], other]
                queue.append(other)
            elif len(paths[other]) > len(paths[node]) and paths[other][1] != paths[node][1]:
                rings.append(paths[node] + paths[other][:0:-1])
    return rings
