"""``gpuderand verify`` on answers that other programs could have written."""

import json
from pathlib import Path

import pytest

SETS = "p hs 5 3\n1 2\n2 3\n4 5\n"


def _check(problem, answer):
    Path("sets.hgr").write_text(SETS)
    Path("answer").write_text(answer)
    return f"verify {problem} {'sets.hgr' if 'hitting' in problem else 'path.txt'} answer"


@pytest.mark.parametrize(
    ("problem", "answer", "verdict"),
    [
        ("mis", "5\n1\n3\n", "size 3"),
        ("mis", "2.000e+00\n4.000e+00\n", "size 2"),
        ("mis", "1 3 5", "size 3"),
        ("mis", "[2, 4]", "size 2"),
        ("mis", "0\n1\n0\n1\n0\n", "size 2"),
        ("mis", "c a solver's remark\n3\n1\n3\n5\n", "size 3"),
        ("mis", "1\n4\n", "size 2"),
        ("mis --layout labels", "2\n", None),
        ("mis --layout pace", "2\n2\n4\n", "size 2"),
        ("mis --distance 2", "3\n", "size 1"),
        ("ruling-set", "3\n", "size 1"),
        ("maximal-matching", "u,v\n2,1\n1,2\n4,5\n", "size 2"),
        ("coloring", "1 red\n2 blue\n3 red\n4 green\n5 red\n", "colors 3"),
        ("coloring", "10\n20\n30\n40\n50\n", "colors 5"),
        ("hitting-set", "2\n5\n", "size 2, cost 2, spare 0"),
        ("hitting-set", "3\n1\n2\n4\n", "size 3, cost 3, spare 1"),
    ],
)
def test_verdicts(run, problem, answer, verdict):
    status, out, _ = run(_check(problem, answer))
    assert status == (0 if verdict else 1)
    assert f"valid; {verdict}" in out if verdict else not out


@pytest.mark.parametrize(
    ("problem", "answer", "witness"),
    [
        ("mis", "1\n2\n4\n", [1, 2]),
        ("mis", "1\n3\n", 5),
        ("mis", "", 1),
        ("mis --distance 2", "1\n3\n", [1, 3]),
        ("mis --required keep.txt", "1\n3\n5\n", 2),
        ("ruling-set", "2\n", 5),
        ("maximal-matching", "1 2\n", [3, 4]),
        ("maximal-matching", "1 3\n4 5\n", [1, 3]),
        ("maximal-matching", "1 2\n2 3\n4 5\n", 2),
        ("maximal-matching", "1 1\n2 3\n4 5\n", [1, 1]),
        ("coloring", "1 0\n2 1\n3 1\n4 0\n5 1\n", [2, 3]),
        ("coloring", "1 0\n2 1\n4 1\n5 0\n", 3),
        ("hitting-set", "2\n", 2),
    ],
)
def test_a_wrong_answer_fails_with_its_witness(run, problem, answer, witness):
    Path("keep.txt").write_text("2\n")
    status, out, err = run(_check(problem, answer) + " --json")
    assert (status, json.loads(out)["verified"], json.loads(out)["witness"]) == (1, False, witness)
    assert err.startswith("gpuderand: verification failed")


@pytest.mark.parametrize(
    ("problem", "answer", "cause"),
    [
        ("mis", "0\n2\n4\n", "answer, line 1: the label 0 is not in the input"),
        ("mis --layout pace", "3\n2\n4\n", "must count the 2 labels"),
        ("mis --layout values", "0\n1\n0\n2\n0\n", "line 4: the value 2 is neither 0 nor 1"),
        ("coloring", "vertex\n1\n2\n3\n4\n5\n", "--layout values"),
        ("maximal-matching", "about 2\n4 5\n", "line 1"),
        ("coloring", "0\n1\n", "2 values for 5"),
        ("mis", '{"version": 9, "answer": {"vertex": [2, 4]}}', "version 1"),
    ],
)
def test_an_unreadable_answer_is_bad_input(refused, problem, answer, cause):
    assert cause in refused(_check(problem, answer))


@pytest.mark.parametrize("suffix", ["txt", "csv", "tsv", "json", "parquet", "npy"])
@pytest.mark.parametrize("problem", ["mis", "maximal-matching", "coloring"])
@pytest.mark.parametrize("graph", ["path.txt", "names.csv"])
def test_our_own_output_verifies(run, graph, problem, suffix):
    Path("names.csv").write_text('from,to\n"Lee, Ann",007\n007,New York\nNew York,@b\n@b,7\n')
    assert run(f"{problem} {graph} -o answer.{suffix}").status == 0
    assert run(f"verify {problem} {graph} answer.{suffix}").status == 0
