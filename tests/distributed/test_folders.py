"""The command line on a folder of parts."""

import gzip
import json
import shlex
import subprocess
import sys
from pathlib import Path

import dask.dataframe as dd
import pytest

import gpuderand as gd
from gpuderand.cli import main
from tests.distributed.tools import table_of
from tests.support import graphs

TABLE = table_of(graphs.hubs(100, 8).edges())


@pytest.fixture
def run(threaded_client, tmp_path, monkeypatch, capsys):
    """Runs a command on ``parts``, after writing these files there."""
    monkeypatch.chdir(tmp_path)

    def run(line, files=()):
        for name, content in dict(files).items():
            (path := Path("parts", name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        status = main([*shlex.split(line), "--scheduler", threaded_client.scheduler.address])
        return status, *capsys.readouterr()

    return run


def parquet(**columns):
    return TABLE.from_dict(columns).to_parquet()


# The parts, and the one file that holds the same table.
FOLDERS = {
    "a header in each": ({"0.csv": "u,v\n1,2\n2,3\n", "1.csv": "u,v\n3,4\n"}, "1 2\n2 3\n3 4"),
    "a part with only the header": (
        {"0.csv": "u,v\n", "1.csv": "u,v\n1,2\n2,3\n3,4\n", "2.csv": ""},
        "1 2\n2 3\n3 4",
    ),
    "a header in the first alone": (
        {"xaa": "id,dst,src\n9,1,2\n", "xab": "8,2,3\n7,3,4\n"},
        "1 2\n2 3\n3 4",
    ),
    "one part has text": ({"0.part": "9 10\n10 7\n", "1.part": "7 007\n"}, "9 10\n10 7\n7 007"),
    "one part has a huge integer": ({"0": "9 10\n", "1": f"10 {2**70}\n"}, f"9 10\n10 {2**70}"),
    "as Spark leaves it": (
        {
            "day=1/0.csv.gz": gzip.compress(b"1,2\n"),
            "day=2/0.csv": "2,3\n",
            "_SUCCESS": "",
            ".0.csv.crc": b"\0\1",
            "_temporary/0.csv": "8,9\n",
        },
        "1 2\n2 3",
    ),
    "Parquet": (
        {
            "0.parquet": parquet(to=[1, 2], w=[0.5, None], **{"from": [2, 3]}),
            "1.parquet": parquet(to=[], w=[], **{"from": []}),
        },
        "1 2\n2 3",
    ),
}


@pytest.mark.parametrize("name", FOLDERS)
def test_parts_mean_what_one_file_does(run, name):
    files, whole = FOLDERS[name]
    Path("whole.txt").write_text(whole)
    graph = gd.read_graph("whole.txt", format="edgelist")
    status, out, err = run("mis parts", files)
    assert (status, out.split()) == (0, list(map(str, gd.mis(graph).vertices)))
    assert f"input: {graph.num_vertices} vertices, {graph.num_edges} edges" in err


def test_options_reach_the_cluster(run):
    Path("keep.txt").write_text("2\n")
    files = {"0.csv": "a,b,c\n7,1,2\n7,2,3\n"}
    outcome = run("mis parts --source b --target c --required keep.txt --complement", files)
    assert outcome[:2] == (0, "1\n3\n")


GOOD = parquet(source=[1, 2], target=[2, 3])


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ({"0.parquet": GOOD, "1.parquet": GOOD[:-9]}, "", "1.parquet: it is no sound Parquet file"),
        ({"0.parquet": GOOD, "1.parquet": ""}, "", "1.parquet: it is no sound Parquet file"),
        ({"0.parquet": GOOD, "1.parquet": parquet(a=[1], b=[2])}, "", "its columns are 'a', 'b'"),
        (
            {"0.parquet": GOOD, "1.parquet": parquet(source=["1"], target=["x"])},
            "",
            "its column 'source' holds",
        ),
        ({"0.csv": "1,2\n2,3\n", "1.csv": "3.0,4.0\n"}, "", "the labels 3 and 3.0"),
        ({"0": GOOD, "1": "1,2\n"}, "", "only one of this part and"),
        ({"0.csv": "1,2\n2,3\n", "1.csv": "3,4\n4,5\n6\n"}, "", "1.csv, line 3"),
        ({"0.csv": "1,2\n2,3\n4,5\n", "1.csv": "a,b\n3,4\n"}, "", "looks like a header"),
        ({"0.csv.gz": gzip.compress(b"1,2\n" * 99)[:-9]}, "", "damaged or cut short"),
        ({"0.csv": "1,2\n", "README.md": "our edges"}, "", "not parts of one table"),
        ({"0.gr": "p edge 2 1\ne 1 2\n"}, "", "reads tables of edges"),
        ({"_SUCCESS": ""}, "", "holds no part"),
        ({}, "", "cannot be read: No such file"),
        ({"0.csv": "1,2\n"}, "--format mtx", "not mtx"),
        ({"0.csv": "1,2\n"}, "--verify", "--verify needs the whole graph"),
        ({"0.csv": "1,2\n"}, "--distance 2", "--distance needs the whole graph"),
        ({"0.csv": "1,2\n"}, "-o parts/0.csv", "must not be written among the parts"),
    ],
)
def test_a_bad_folder_is_named_and_nothing_is_written(run, files, options, message):
    status, out, err = run(f"mis parts -o answer.txt {options}", files)
    assert (status, out) == (2, "")
    assert message in err.splitlines()[-1]
    assert not list(Path().glob("*answer*"))


def test_a_folder_without_a_cluster_says_what_to_add(tmp_path, capsys):
    assert main(["mis", str(tmp_path)]) == 2
    assert "needs --workers N or --scheduler ADDRESS" in capsys.readouterr().err


def test_a_local_cluster_from_start_to_end(tmp_path):
    dd.from_pandas(TABLE, npartitions=3).to_parquet(tmp_path / "parts")
    line = [
        "-m",
        "gpuderand",
        "maximal-matching",
        "parts",
        "--workers",
        "2",
        "-o",
        "pairs.txt",
        "--json",
    ]
    done = subprocess.run([sys.executable, *line], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, [x for x in done.stderr.splitlines() if "compil" not in x]) == (0, [])
    assert json.loads(done.stdout)["stats"]["backend"] == "dask"
    written = list(map(int, (tmp_path / "pairs.txt").read_text().split()))
    assert written == gd.maximal_matching(TABLE).edges.ravel().tolist()
