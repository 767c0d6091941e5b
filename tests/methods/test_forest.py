import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridkeeper.methods.network.drawing import one_line_positions
from gridkeeper.methods.radial.forest import Forest, common_ancestors, depth_first_numbers, nearest

forests = st.integers(1, 30).flatmap(
    lambda size: st.tuples(*(st.integers(-1, member - 1) for member in range(size))).map(np.array)
)


def lineage(parent, member):
    return [member, *lineage(parent, parent[member])] if member >= 0 else []


def depth_first(parent):
    number = depth_first_numbers(parent)
    renumbered = np.empty_like(parent)
    renumbered[number] = np.where(parent < 0, -1, number[parent])
    return renumbered


@given(forests)
def test_sums_equal_those_along_each_lineage(parent):
    values, passes = np.random.default_rng(0).random((2, len(parent)))
    matrix = np.zeros((len(parent),) * 2)
    for member in range(len(parent)):
        line = lineage(parent, member)
        matrix[member, line] = np.cumprod([1, *passes[line[:-1]]])
    forest = Forest(parent, passes)
    assert forest.above(values) == pytest.approx(matrix @ values)
    assert forest.below(values) == pytest.approx(values @ matrix)
    marked = values > 0.7
    lines = [lineage(parent, member) for member in range(len(parent))]
    expected = [next((one for one in line if marked[one]), line[-1]) for line in lines]
    assert nearest(parent, marked).tolist() == expected


@given(forests)
def test_a_depth_first_parent_is_on_the_lineage_of_the_member_before(parent):
    assert sorted(depth_first_numbers(parent)) == list(range(len(parent)))
    parent = depth_first(parent)
    assert all(up < 0 or up in lineage(parent, member - 1) for member, up in enumerate(parent))


@given(forests.map(depth_first))
def test_common_ancestors_equal_a_plain_climb(parent):
    first, second = np.random.default_rng(1).integers(len(parent), size=(2, 12))
    shared = [
        set(lineage(parent, a)) & set(lineage(parent, b))
        for a, b in zip(first, second, strict=True)
    ]
    assert common_ancestors(parent, first, second).tolist() == [
        max(one, default=-1) for one in shared
    ]


def test_a_cycle_and_what_hangs_on_it_have_no_number():
    assert depth_first_numbers(np.array([-1, 2, 1, 2, 0])).tolist() == [0, -1, -1, -1, 1]


@given(forests)
def test_no_two_members_are_drawn_in_one_place(parent):
    position = one_line_positions(parent)
    assert len(np.unique(position, axis=0)) == len(parent)
    assert position[:, 0].tolist() == [len(lineage(parent, one)) - 1 for one in range(len(parent))]
