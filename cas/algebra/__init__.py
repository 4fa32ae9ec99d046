"""Exact arithmetic: rational functions, real roots, signs on a domain, radicals."""
