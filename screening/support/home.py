"""Where this user's own settings lie, apart from any lab folder."""

import os
from pathlib import Path


def home_folder() -> Path:
    if chosen := os.environ.get("FSCREEN_HOME"):
        return Path(chosen)
    from platformdirs import user_config_path

    # On Windows and macOS the plain name would be the default lab folder itself.
    return user_config_path("fscreen-settings", appauthor=False)
