"""The start of both programs in the bundle. The name of the executable says which one this is."""

import multiprocessing
import os
import platform
import sys
from pathlib import Path

# The kernels come compiled, so they are made for any processor that NumPy runs on.
os.environ["NUMBA_CPU_NAME"] = "x86-64-v2" if platform.machine() in ("x86_64", "AMD64") else "generic"
os.environ["NUMBA_CPU_FEATURES"] = ""

multiprocessing.freeze_support()  # a worker process goes no further

if sys.argv[1:2] == ["-m"] and sys.argv[2:] and sys.argv[2].startswith("calp_gui."):
    import runpy  # a process of CALP's own, which outside a bundle Python itself would start

    del sys.argv[:2]
    runpy.run_module(sys.argv[0], run_name="__main__")
elif Path(sys.executable).stem == "calp-gui":
    from calp_gui.ui.app import main

    main()
else:
    from calp_gui.cli.main import run

    run()
