import gpuderand as gd
from tests.support import adversaries, graphs


def rounding(backend):
    result = gd.maximal_matching(graphs.hubs(90, 14), method="rounding", backend=backend)
    assert result.stats.history[0].details["halving_steps"] >= 2
    return [result.mate]


def auto(backend):
    result = gd.maximal_matching(adversaries.path_in_edge_order(80), backend=backend)
    assert {entry.kind for entry in result.stats.history} >= {"handshake", "reservation"}
    return [result.mate, gd.maximal_matching(graphs.hubs(80, 10), backend=backend).mate]


PIPELINES = {"matching rounding": rounding, "matching auto": auto}
