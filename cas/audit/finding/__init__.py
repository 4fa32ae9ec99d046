"""Deciding what each statement claims."""
