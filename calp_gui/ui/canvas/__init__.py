"""The two canvases: their view, their gestures and the edits they offer."""
