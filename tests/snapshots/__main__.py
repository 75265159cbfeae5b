"""Write the snapshots and the README's pictures anew."""

import asyncio
import os
import re
import tempfile

from assistant.tui import workplace
from assistant.tui.screens import guide as guide_screen
from tests.conftest import ROOT
from tests.snapshots import FOLDER, SIZES, main_screens

PICTURED = {"correction.fit": "balancing", "boring2.result": "boring"}


async def write_all():
    for size in SIZES:
        async for name, keys in main_screens(size):
            (FOLDER / f"{name}-{size[0]}x{size[1]}.txt").write_text(keys.snapshot, encoding="utf-8")
            if name in PICTURED and size == SIZES[0]:
                # The picture is to fetch no font.
                picture = re.sub(r"@font-face \{.*?\}|<!--.*?-->", "", keys.app.export_screenshot(), flags=re.DOTALL)
                picture = picture.replace("Fira Code", "DejaVu Sans Mono, Cascadia Mono, Menlo")
                (ROOT / "docs" / "images" / f"{PICTURED[name]}.svg").write_text(picture, encoding="utf-8")


with tempfile.TemporaryDirectory() as folder:
    os.environ["SPINDLEWISE_RECORDS"] = folder
    workplace.SIMULATED_SECONDS = guide_screen.LEAST_STOPPING_S = 0
    asyncio.run(write_all())
