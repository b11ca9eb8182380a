"""Charts on pyqtgraph, which is slow to import: load a chart only when its pane is first shown.

The `*_data` modules are light.
"""
