"""The numerics: orbits, cycles, connections and bifurcation curves."""
