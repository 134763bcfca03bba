"""The commands for clusters, spanners and oracles."""

from pathlib import Path


def test_decomposition_lists_every_vertex(run):
    status, out, err = run("network-decomposition path.txt --verify")
    assert status == 0
    assert [line.split()[0] for line in out.splitlines()] == ["1", "2", "3", "4", "5"]
    assert "radius" in err


def test_a_written_spanner_verifies_and_a_tighter_claim_does_not(run, refused):
    lines = [f"{u} {v} {1 + (u * v) % 3}\n" for u in range(30) for v in range(u)]
    Path("clique.txt").write_text("".join(lines))
    for command, name in ("spanner --stretch 3", "a.csv"), ("sparse-spanner --epsilon 9", "b.txt"):
        assert run(f"{command} clique.txt --verify -o {name}").status == 0
        assert run(f"verify spanner clique.txt {name} --stretch 9").status == 0
        assert "stretched" in refused(f"verify spanner clique.txt {name} --stretch 1", status=1)
    assert Path("a.csv").read_text().startswith("source,target,weight\n")
    assert "stretch must be" in refused("spanner path.txt --stretch 0.5")


def test_an_oracle_answers_alike_at_once_and_from_its_file(run, refused):
    Path("pairs.csv").write_text("from,to\n1,5\n3,1\n")
    Path("sources.txt").write_text("1\n")
    build = "distance-oracle path.txt --k 1 --sources sources.txt"
    assert run(f"{build} --save path.oracle --verify")[:2] == (0, "")
    answers = run("load-oracle path.oracle --pairs pairs.csv").out
    assert [[*map(float, line.split())] for line in answers.splitlines()] == [[1, 5, 4], [3, 1, 2]]
    assert run(f"{build} --pairs pairs.csv").out == answers
    assert len(run(build).out.splitlines()) == 5

    Path("unknown.txt").write_text("1 2\n1 9\n")
    assert "line 2" in refused("load-oracle path.oracle --pairs unknown.txt")
    assert "not a saved distance oracle" in refused("load-oracle path.txt --pairs pairs.csv")
    assert "against the graph" in refused("load-oracle path.oracle --pairs pairs.csv --verify")
    assert "is an input" in refused(f"{build} --save path.txt")
    assert "standard output" in refused(f"{build} --save -")
