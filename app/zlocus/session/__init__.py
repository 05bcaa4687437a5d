"""The open project: edits, undo and background evaluation."""
