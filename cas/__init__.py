"""A workbench that derives, checks and reports the algebra of planar systems."""
