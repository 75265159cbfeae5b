"""The main screens, letter for letter. After a change that is meant, run `make screenshots` and read the difference."""

import pytest

from tests.snapshots import FOLDER, SIZES, main_screens


@pytest.mark.parametrize("size", SIZES)
async def test_the_main_screens_are_as_they_were(size):
    async for name, keys in main_screens(size):
        assert keys.snapshot == (FOLDER / f"{name}-{size[0]}x{size[1]}.txt").read_text(encoding="utf-8"), name
