"""The names of groups that are given by permutations."""

import pytest
from lenspec.geometry.isometries.finite_groups import group_name


def table_of(*factors):
    """Of the product of some groups, each of which is given by permutations that generate it."""
    size, generators, start = sum(len(factor[0]) for factor in factors), [], 0
    for factor in factors:
        stop = start + len(factor[0])
        generators += [(*range(start), *(start + x for x in p), *range(stop, size)) for p in factor]
        start = stop
    numbers = {tuple(range(size)): 0}
    for p in (queue := [*numbers]):
        for new in {tuple(p[x] for x in q) for q in generators} - numbers.keys():
            numbers[new] = len(numbers)
            queue.append(new)
    return tuple(tuple(numbers[tuple(p[x] for x in q)] for q in numbers) for p in numbers)


def affine(n, k=1):
    return [[(x + 1) % n for x in range(n)], [k * x % n for x in range(n)]]


def symmetric(n):
    return [affine(n)[0], [1, 0, *range(2, n)]]


QUATERNIONS = [[1, 2, 3, 0, 5, 6, 7, 4], [4, 7, 6, 5, 2, 1, 0, 3]]
A4, A5 = [[1, 2, 0, 3], [0, 2, 3, 1]], [[1, 2, 3, 4, 0], [1, 2, 0, 3, 4]]


@pytest.mark.parametrize(
    ("factors", "name"),
    [
        ([affine(1)], "1"),
        ([affine(2), affine(3)], "Z/6"),
        ([affine(4), affine(6), affine(2)], "Z/2 x Z/2 x Z/12"),
        ([symmetric(3)], "D3"),
        ([symmetric(3), affine(2)], "D6"),
        ([affine(4, -1), affine(2)], "Z/2 x D4"),
        ([affine(8, -1)], "D8"),
        ([affine(8, 3)], "SD16"),
        ([affine(8, 5)], None),
        ([QUATERNIONS], "Q8"),
        ([[[1, 2, 0, 3, 4, 5, 6], [1, 0, 2, 4, 5, 6, 3]]], "Dic3"),
        ([A4], "A4"),
        ([A4, affine(2)], "Z/2 x A4"),
        ([symmetric(4)], "S4"),
        ([A5, affine(2)], "Z/2 x A5"),
        ([symmetric(5)], "S5"),
        ([affine(5, 2)], None),
    ],
)
def test_names(factors, name):
    assert group_name(table_of(*factors)) == name
