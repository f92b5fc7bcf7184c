"""Work on threads gives the results of work in order."""

import random
import time

import pytest

from align_plugin import Backend
from align_plugin.parallel import MergeTree, staged_map


def bracket(left, right):
    return f"({left} {right})"


@pytest.mark.parametrize("size", [1, 2, 3, 5, 8, 13, 22])
def test_results_merge_in_one_tree_in_whatever_order_they_come(size):
    expected = Backend.fold(map(str, range(size)), bracket)
    for seed in range(10):
        tree = MergeTree(bracket, size)
        for number in random.Random(seed).sample(range(size), size):
            tree.add(number, str(number))
        assert tree.total() == expected


def slow_if_even(number):
    time.sleep(0.003 * (number % 2 == 0))
    return number


@pytest.mark.parametrize("threads", [1, 4])
def test_each_stage_sees_the_items_in_order(threads):
    first, second = [], []

    def stage(seen):
        def take(number):
            seen.append(number)
            return number + 100

        return take

    results = staged_map(slow_if_even, [stage(first), stage(second)], range(20), threads)
    assert list(results) == list(range(200, 220))
    assert (first, second) == (list(range(20)), list(range(100, 120)))


@pytest.mark.timeout(60)
def test_a_failed_stage_leaves_no_thread_waiting():
    def fail_on_three(number):
        if number == 3:
            raise ValueError("three")
        return number

    results = staged_map(slow_if_even, [fail_on_three, abs], range(20), 4)
    assert [next(results) for _ in range(3)] == [0, 1, 2]
    with pytest.raises(ValueError, match="three"):
        next(results)
