"""The Schedule pane, playback, and the export dialog."""
