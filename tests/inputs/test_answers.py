"""Awkward small inputs, followed through to an algorithm's answer."""

import itertools

import pytest

import gpuderand as gd


@pytest.mark.parametrize(
    ("text", "vertices"),
    [("", []), ("p tw 3 0", [1, 2, 3]), ("1 1", [1])],
)
def test_graphs_without_edges(saved, backend, text, vertices):
    path = saved(text)
    assert gd.mis(path, backend=backend).vertices.tolist() == vertices
    assert len(gd.maximal_matching(path, backend=backend).edges) == 0


def test_a_triangle_gives_one_vertex_however_it_is_written(saved):
    assert len(gd.mis(saved("1 2 / 2 3 / 3 1")).vertices) == 1
    answers = {
        tuple(gd.mis(saved(" / ".join(rows))).vertices)
        for edges in itertools.product(
            ["ann bo", "bo ann"], ["bo cy", "cy bo"], ["cy ann", "ann cy"]
        )
        for rows in itertools.permutations(edges)
    }
    assert [len(answer) for answer in answers] == [1]


def test_options_speak_in_labels(saved):
    path = saved("a b / b c")
    assert gd.mis(path, required=["b"]).vertices.tolist() == ["b"]
    with pytest.raises(gd.InputError, match=r"'a'.*'b'"):
        gd.mis(path, required=["a", "b"])
    assert gd.mis(path, priority={"a": 1, "b": 2, "c": 1}).vertices.tolist() == ["b"]


def test_weights_that_are_no_numbers_stop_only_what_needs_them(saved):
    path = saved("from,to,weight / a,b,n/a")
    assert len(gd.mis(path).vertices) == 1
    with pytest.raises(gd.InputError, match=r"'a'.*'b'"):
        gd.weighted_matching(path)


def test_a_negative_edge_is_not_matched(saved):
    assert len(gd.weighted_matching(saved("1 2 -1")).edges) == 0


def test_an_empty_set_cannot_be_hit():
    with pytest.raises(gd.InputError, match=r"set 1\b.*empty"):
        gd.hitting_set([[1, 2], []])
