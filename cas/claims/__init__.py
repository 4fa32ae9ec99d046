"""Claims, their verdicts, and the runner that judges them."""
