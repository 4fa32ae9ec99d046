"""Results as LaTeX, JSON, terminal text and figures."""
