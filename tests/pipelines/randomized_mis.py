import gpuderand as gd
from tests.support import graphs


def luby(backend):
    return [gd.mis(graphs.hubs(120, 10), method="luby", seed=2**63 - 1, backend=backend).mask]


def ghaffari_haeupler(backend):
    seed = 2**62 + 15
    result = gd.mis(graphs.hubs(120, 16), method="ghaffari-haeupler", seed=seed, backend=backend)
    assert any(entry.details["overloaded"] for entry in result.stats.history)
    return [result.mask]


PIPELINES = {"mis luby": luby, "mis ghaffari-haeupler": ghaffari_haeupler}
