"""The plan by itself."""

from collections import Counter

import pytest

from tlc59.scan.plan import DARK, Plan


@pytest.mark.parametrize("bits", range(1, 15))
@pytest.mark.parametrize(("passes", "others", "shortest"), [(1, 1, 1), (8, 2, 1), (16, 4, 20), (32, 4, 300)])
def test_a_cycle_gives_each_plane_its_weight_from_one_copy(bits, passes, others, shortest):
    plan = Plan(bits, True, passes, others, shortest)
    light = Counter()
    for group in plan.order:
        light.update({slot.plane: slot.weight for slot in plan.groups[group]})
    assert light == {plane: 2**plane for plane in range(bits)}
    assert sorted(plan.layer(3, 10).offsets) == list(range(0, 30 * bits, 10))
    assert all(0 in pair for pair in zip(plan.order, plan.order[1:], strict=False))


def test_with_no_blank_each_row_starts_with_zeros():
    assert [[slot.plane for slot in group] for group in Plan(2, False).groups] == [[DARK, 0, 1]]
