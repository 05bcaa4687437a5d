"""Edits that turn one project into another, and their undo history."""
