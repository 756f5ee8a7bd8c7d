from collections import Counter
from itertools import permutations, product

import pytest

import backstride
from backstride import Driver, MechanismError
from loops.chain import Chain, Drive
from loops.cycles import independent_loops
from loops.planner import make_plan
from tests.builders import four_bar, has_rigid_part, links


def canonical(edges, count):
    """The least relabelling, among those that sort the links by how many joints they have."""
    degree = Counter(link for edge in edges for link in edge)
    orders = [{}]
    for joints in sorted(set(degree.values())):
        group = [link for link in range(count) if degree[link] == joints]
        orders = [o | dict(zip(p, range(len(o), count))) for o in orders for p in permutations(group)]
    return min(tuple(sorted(tuple(sorted((order[a], order[b]))) for a, b in edges)) for order in orders)


def eight_bar_chains():
    """All that can be reached from one chain by moving one end of a joint at a time."""
    chains = [canonical([(0, 1), (1, 2), (2, 3), (3, 0), (2, 4), (4, 5), (5, 0), (4, 6), (6, 7), (7, 3)], 8)]
    for edges in chains:
        for opened, end, link in product(edges, (0, 1), range(8)):
            moved = [*(edge for edge in edges if edge != opened), (opened[end], link)]
            sound = len({frozenset(edge) for edge in moved if edge[0] != edge[1]}) == 10 and not has_rigid_part(
                moved, 8
            )
            if sound and canonical(moved, 8) not in chains:
                chains.append(canonical(moved, 8))
    return chains


def test_the_eight_bar_drives_fall_into_the_published_counts():
    """16 chains and 153 drives are classical; 69, 60 and 24 come from an enumeration made apart from this code."""
    chains = eight_bar_chains()
    methods = Counter()
    for edges in chains:
        whole = frozenset(map(frozenset, edges))
        symmetries = [
            order for order in permutations(range(8)) if all(frozenset((order[a], order[b])) in whole for a, b in edges)
        ]
        for frame, crank in {min((s[a], s[b]) for s in symmetries) for edge in edges for a, b in permutations(edge)}:
            name = {link: "ground" if link == frame else f"L{link}" for link in range(8)}
            bodies = {name[link]: tuple(str(edge) for edge in edges if link in edge) for link in range(8)}
            drive = Drive("ground", name[crank], str(tuple(sorted((frame, crank)))))
            chain = Chain(bodies, (), (drive,), frozenset())
            assert (chain.counted_mobility, len(independent_loops(chain))) == (1, 3)
            methods[make_plan(chain).method] += 1
    assert (len(chains), methods) == (16, {"forward": 69, "backward": 60, "closure": 24})


def test_the_leg_is_planned_as_in_the_paper():
    found = backstride.explain(backstride.example("eight-bar-leg"))
    assert (found.method, found.virtual_frame, found.assumed) == ("backward", "plate", "tie")
    assert [len(loop.links) for loop in found.loops] == [4, 5, 5]
    assert set(found.loops[0].joints) == set("DEFG")
    kinds = ["drive", "stall", "hold", "assume", "dyad", "dyad", "leftover", "transform", "explicit"]
    assert [step.kind for step in found.steps] == kinds
    assert [set(step.links) for step in found.steps[4:6]] == [{"coupler", "rocker"}, {"thigh", "shank"}]


def test_the_double_butterfly_has_no_four_link_loop():
    found = backstride.explain(backstride.example("double-butterfly"))
    assert (found.method, [len(loop.links) for loop in found.loops]) == ("closure", [5, 5, 5])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"drivers": []}, "1 degree of freedom and 0 drivers"),
        ({"drivers": [Driver(angle=["A", "B"]), Driver(angle=["D", "C"])]}, "1 degree of freedom and 2 drivers"),
        ({"drivers": [Driver(angle=["A", "C"])]}, "no link holds A and C"),
        ({"drivers": [Driver(angle=["A", "D"])]}, "fixed within link ground"),
        ({"drivers": [Driver(distance=["A", "B"])]}, "both points are on link crank"),
        ({"drivers": [Driver(slide="B")]}, "B is in 0 sliders"),
        ({"drivers": [Driver(angle=["A", "B"])] * 2}, "Two drivers"),
        ({"sliders": [{"points": ["B"], "along": ["A", "C"]}]}, "no one link holds both"),
    ],
)
def test_wrong_drivers_and_sliders_are_refused(changes, message):
    with pytest.raises(backstride.BackstrideError, match=message):
        backstride.solve(four_bar(20, 50, 40).replace(**changes), time=0)


def test_a_loose_link_is_named():
    bar = four_bar(20, 50, 40)
    with pytest.raises(MechanismError, match="Nothing joins stray to ground"):
        backstride.solve(bar.replace(links={**bar.links, **links(stray="X Y")}, lengths={**bar.lengths, "X-Y": 1}))
