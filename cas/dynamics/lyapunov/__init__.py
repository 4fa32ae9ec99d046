"""Lyapunov quantities of a weak focus.

`quantities`, `balls` and `differences` face SymPy. The other modules need FLINT alone.
"""
