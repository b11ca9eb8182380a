import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support import DATA

ROOT = DATA.parents[1]


def test_every_dependency_is_pinned_by_name_and_version_alone():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    wanted = {re.match(r"[\w-]+", entry)[0].lower() for group in groups for entry in group}
    lines = (ROOT / "packaging" / "pins.txt").read_text(encoding="utf-8").splitlines()[1:]
    pins = [re.fullmatch(r'([a-z0-9-]+)==[\d.]+(; python_version [<>=]+ "[\d.]+")?', line) for line in lines]
    assert all(pins)
    assert wanted <= {pin[1] for pin in pins}


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are for Linux")
def test_the_desktop_entry_of_a_bundle_is_installed_and_removed(tmp_path):
    bundle, data = tmp_path / "my 100% bundle", tmp_path / "share"
    desktop = shutil.copytree(ROOT / "packaging" / "linux", bundle / "desktop")
    shutil.copy(ROOT / "resources" / "icons" / "calp.svg", desktop)
    (bundle / "calp-gui").touch(0o755)
    variables = os.environ | {"XDG_DATA_HOME": str(data)}
    subprocess.run([desktop / "install.sh"], env=variables, check=True)
    entry = (data / "applications" / "calp.desktop").read_text()
    assert f'Exec="{tmp_path}/my 100%% bundle/calp-gui" %f\n' in entry
    assert {path.name for path in data.rglob("calp.*")} == {"calp.desktop", "calp.xml", "calp.svg"}
    subprocess.run([desktop / "install.sh", "--remove"], env=variables, check=True)
    assert not list(data.rglob("calp.*"))
