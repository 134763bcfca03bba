import gpuderand as gd
from tests.support import graphs


def rounding(backend):
    result = gd.mis(graphs.random_graph(90, 70), method="rounding", backend=backend)
    assert result.stats.history[0].details["halving_steps"] >= 2
    return [result.mask]


def auto(backend):
    return [gd.mis(graphs.hubs(150, 8), backend=backend).mask]


PIPELINES = {"mis rounding": rounding, "mis auto": auto}
