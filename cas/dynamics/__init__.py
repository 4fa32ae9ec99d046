"""The local theory of planar systems, derived exactly."""
