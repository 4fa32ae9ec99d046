"""The whole analysis of one model, as the sections of a report."""
