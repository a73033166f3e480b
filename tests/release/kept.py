"""What each release has made, in a folder named after it. Nothing in those folders is ever changed."""

import json
import tarfile
from pathlib import Path

HERE = Path(__file__).parent
PASSPHRASE = "a kept passphrase"  # of each backup
RELEASES = sorted(
    (path.parent.name for path in HERE.glob("*/promised.json")), key=lambda name: [*map(int, name.split("."))]
)


def unpacked(release, folder):
    """Gives the folder, which then holds `data`, `backups` and `journal`."""
    with tarfile.open(HERE / release / "laboratory.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    (folder / "backups/raw").symlink_to(folder / "data/raw")
    return folder


def data_folder(release, folder):
    return unpacked(release, folder) / "data"


def promised(release):
    return json.loads((HERE / release / "promised.json").read_text("utf-8"))
