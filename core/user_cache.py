"""The folder for whatever Clearway keeps between runs."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("CLEARWAY_CACHE") or platformdirs.user_cache_dir("clearway", appauthor=False))
