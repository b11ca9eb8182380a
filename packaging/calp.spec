# The PyInstaller recipe. `python3 packaging/run.py bundle` builds dist/calp from it.
import shutil
import subprocess
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

ROOT = Path(SPECPATH).parent
sys.path[:0] = [str(ROOT), SPECPATH]

from bundled_licences import write_licences
from calp_gui import __version__
from calp_gui.figures.export import ensure_application
from calp_gui.ui.help.licences import BUNDLED

# Features and oracles are imported by name, so every module is listed.
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "calp_gui").rglob("*.py"))
    if path.stem != "__main__"
]
UNUSED = ["hypothesis", "IPython", "matplotlib", "mpi4py", "mypy", "pandas", "pytest", "setuptools", "tkinter"]
UNUSED += ["readline"]  # it would bring a library that is under the GPL


def native_icon():
    """The icon in the form that Windows or macOS wants in an executable."""
    ending = {"win32": "ico", "darwin": "icns"}.get(sys.platform)
    if not ending:
        return None
    from PySide6.QtGui import QImage

    ensure_application()
    path = str(Path(workpath) / f"calp.{ending}")
    QImage(str(ROOT / "resources" / "icons" / "calp.svg")).save(path)
    return path


analysis = Analysis(
    [str(ROOT / "packaging" / "entry.py")],
    pathex=[str(ROOT)],
    hiddenimports=MODULES,
    excludes=UNUSED,
    datas=[
        (str(ROOT / "resources"), "calp_gui/shipped/resources"),
        (str(ROOT / "docs"), "calp_gui/shipped/docs"),
        *collect_data_files("topohub"),
    ],
    # Its source is what an exported MPI program is made of.
    module_collection_mode={"calp_gui.formats.schedule.mpi_runtime": "py"},
)
# This start-up hook would load Qt for every `calp` command. PySide6's wheels find their plugins without it.
scripts = [script for script in analysis.scripts if script[0] != "pyi_rth_pyside6"]
archive = PYZ(analysis.pure)
icon = native_icon()
window, command = (
    EXE(archive, scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in (("calp-gui", False), ("calp", True))
)
licences = [
    (f"calp_gui/shipped/{BUNDLED}/{path.name}", str(path), "DATA")
    for path in write_licences(Path(workpath) / BUNDLED, analysis.pure, analysis.binaries)
]
folder = COLLECT(command, window, analysis.binaries, analysis.datas, licences, name="calp", upx=False)

built = Path(DISTPATH) / "calp"
subprocess.run([built / "calp", "-m", "calp_gui.cli.precompile"], check=True)

if sys.platform == "linux":
    desktop = built / "desktop"
    shutil.copytree(ROOT / "packaging" / "linux", desktop)
    shutil.copy(ROOT / "resources" / "icons" / "calp.svg", desktop)
elif sys.platform == "darwin":
    document = {"CFBundleTypeName": "CALP instance", "CFBundleTypeExtensions": ["calp"], "CFBundleTypeRole": "Editor"}
    BUNDLE(
        folder,
        [(f"calp_gui/shipped/kernels/{path.name}", str(path), "DATA") for path in built.glob("*/calp_gui/shipped/kernels/*")],
        name="CALP.app",
        icon=icon,
        version=__version__,
        info_plist={"CFBundleExecutable": "calp-gui", "CFBundleDocumentTypes": [document]},
    )
