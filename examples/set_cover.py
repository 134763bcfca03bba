"""Open cheap depots so that every town has one in reach, and see how far from optimal that is."""

import numpy as np
from scipy.spatial import KDTree

import gpuderand as gd

REACH = 0.15
generator = np.random.default_rng(0)
towns, depots = generator.random((400, 2)), generator.random((150, 2))
rent = generator.integers(10, 30, len(depots))

# A set cover is a hitting set seen from the other side: each town is the set of its depots.
sets = gd.as_sets(KDTree(depots).query_ball_point(towns, REACH).tolist())
result = gd.hitting_set(sets, costs=rent[sets.labels])
gd.verify(sets, result)

print(f"open {len(result.elements)} of {len(depots)} depots:", *result.elements)
print(f"cost {result.cost:g}; no choice can cost less than {result.lower_bound:.1f}")
print(f"so this is within {result.cost / result.lower_bound - 1:.1%} of the best")
