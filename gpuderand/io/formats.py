"""The names of the input formats. Importing them costs nothing, so a command's help may."""

GRAPH_FORMATS = ("edgelist", "csv", "parquet", "mtx", "npz", "metis", "dimacs", "pace", "konect")
SET_FORMATS = ("pace", "hmetis", "orlib-scp", "orlib-rail", "steiner", "lines", "mtx", "npz")
