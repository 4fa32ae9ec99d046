"""From LaTeX source to statements, definitions and systems."""
