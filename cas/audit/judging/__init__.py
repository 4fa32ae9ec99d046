"""From a check to its verdict."""
