"""One module per graph or workflow format. Each reads into `importing.graph`; some also write from it."""
