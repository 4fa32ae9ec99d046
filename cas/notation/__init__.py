"""Text to expressions and back: LaTeX, plain text, model files."""
