"""Every format holds the answer exactly, and writing never harms a file."""

import csv
import json
import os
import stat
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import parquet

from gpuderand.cli import tables
from gpuderand.cli.destinations import replacing
from gpuderand.cli.tables import write_table


def _delimited(path, separator):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file, delimiter=separator))


def _read_back(path):
    """The rows as text, by readers that are not ours."""
    if path.suffix == ".txt":
        return _delimited(path, "\t")
    if path.suffix in (".csv", ".tsv"):
        return _delimited(path, "," if path.suffix == ".csv" else "\t")[1:]
    if path.suffix == ".npy":
        rows = np.load(path).tolist()
    elif path.suffix == ".json":
        rows = zip(*json.loads(path.read_text())["answer"].values(), strict=True)
    else:
        rows = zip(*parquet.read_table(path).to_pydict().values(), strict=True)
    return [list(map(str, row)) for row in rows]


COLUMNS = {
    "integers": np.array([-(2**63), -1, 0, 7, 2**63 - 1]),
    "unsigned": np.array([0, 1, 2, 3, 2**64 - 1], np.uint64),
    "floats": np.array([0.1, -2.5, 1e300, 1e-7, 1 / 3]),
    "text": np.array(["007", 'say "hi"', "a,b;c\td", "#two\nlines", "Zoë 北"], object),
    "none": np.array([], object),
}


@pytest.mark.parametrize("suffix", [".txt", ".csv", ".tsv", ".json", ".parquet", ".npy"])
@pytest.mark.parametrize("kind", COLUMNS)
def test_every_format_keeps_every_value(tmp_path, monkeypatch, suffix, kind):
    monkeypatch.setattr(tables, "CHUNK_ROWS", 2)
    monkeypatch.setattr(tables, "ARROW_ROWS", 2)  # the last chunk goes the other way
    column, path = COLUMNS[kind], tmp_path / f"answer{suffix}"
    write_table({"vertex": column, "color": np.arange(len(column))}, str(path), "coloring")
    assert _read_back(path) == [[str(value), str(n)] for n, value in enumerate(column.tolist())]
    assert os.listdir(tmp_path) == [path.name]


@given(st.lists(st.text('a1 ,;\t\n\r"#%=+-@.', min_size=1, max_size=5), min_size=1, max_size=8))
def test_csv_cells_are_the_labels_and_never_formulas(tmp_path_factory, labels):
    path = tmp_path_factory.getbasetemp() / "labels.csv"
    write_table({"vertex": np.array(labels, object)}, str(path), "mis")
    for label, (cell,) in zip(labels, _read_back(path), strict=True):
        is_negative_number = label[0] == "-" and len(label) > 1 and set(label[1:]) <= set("1.")
        assert cell == ("'" + label if label[0] in "=+-@" and not is_negative_number else label)


def test_dangerous_labels_are_defused_and_still_verify(run):
    Path("g.csv").write_text("from,to\nhub,=cmd()\nhub,x\x1b[2J\nhub,#tag\n")
    out = run("mis g.csv").out
    assert out.splitlines() == ['"#tag"', "=cmd()", "x\\x1b[2J"]
    Path("piped.txt").write_text(out)
    assert "apostrophe before 1 label" in run("mis g.csv -o set.csv").err
    assert "\n'=cmd()\n" in Path("set.csv").read_text()
    for name in ("piped.txt", "set.csv"):
        assert "valid; size 3" in run(f"verify mis g.csv {name}").out
    assert "\x1b" not in run("info g.csv").out


def test_infinity_is_null_in_json(tmp_path):
    write_table({"distance": np.array([2.0, np.inf])}, str(tmp_path / "d.json"), "query")
    assert json.loads((tmp_path / "d.json").read_text())["answer"] == {"distance": [2.0, None]}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o path.txt", "is an input"),
        ("-o ./symbolic.txt", "is an input"),
        ("-o hard.txt", "is an input"),
        ("--required keep.txt -o keep.txt", "is an input"),
        ("-o .", "is a folder"),
        ("-o absent/set.txt", "no folder"),
        ("-o set.xlsx", "cannot write a .xlsx"),
        ("--plot set.txt", ".png"),
    ],
)
def test_a_harmful_or_hopeless_output_is_refused(refused, options, cause):
    Path("keep.txt").write_text("1\n")
    os.symlink("path.txt", "symbolic.txt")
    os.link("path.txt", "hard.txt")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert cause in refused(f"mis path.txt {options}")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "set.txt"
    path.write_text("old")

    def fail_halfway():
        with replacing(str(path)) as file:
            file.write(b"half")
            raise OSError(28, "No space left on device")

    with pytest.raises(OSError, match=r"set\.txt"):
        fail_halfway()
    assert (os.listdir(tmp_path), path.read_text()) == (["set.txt"], "old")


def test_links_permissions_and_pipes_survive(run):
    answer = run("mis path.txt").out
    Path("real.txt").touch(0o600)
    os.symlink("real.txt", "link.txt")
    run("mis path.txt -o link.txt")
    assert Path("real.txt").read_text() == answer
    assert stat.S_IMODE(os.stat("real.txt").st_mode) == 0o600

    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    run("mis path.txt -o pipe")
    assert os.read(reader, 100).decode() == answer
    os.close(reader)
