"""Finding and judging the formulas of a LaTeX manuscript."""
