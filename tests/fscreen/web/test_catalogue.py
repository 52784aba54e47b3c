import re
from pathlib import Path

import fscreen
from norms.catalogue import topics
from reports.wording import entries

TOPICS = topics()


def test_the_pages_use_every_entry_of_theirs_and_none_that_is_missing():
    folder = Path(fscreen.__file__).parent
    files = [*folder.rglob("*.py"), *folder.rglob("*.html")]
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    used = set(re.findall(rf"""["']({"|".join(TOPICS)})\.(\w*[a-z0-9])["']""", source))
    assert [
        key for key in used if key[1] not in (*entries(key[0]), "html", "sqlite", "pdf", "csv", "xlsx", "json")
    ] == []
    own = {(topic, name) for topic in TOPICS if topic.startswith("web") for name in entries(topic)}
    assert own - used == set()
