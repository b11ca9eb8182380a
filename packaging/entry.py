"""The start of both programs in the bundle. The name of the executable says which one this is."""

import sys
from pathlib import Path

if Path(sys.executable).stem == "calp-gui":
    from calp_gui.ui.app import main

    main()
else:
    from calp_gui.cli.main import run

    run()
