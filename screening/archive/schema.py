"""The archive's migrations. Entry n takes version n to n + 1; a released entry is never changed."""

APPLICATION_ID = 0x66736372  # "fscr"

_VERSION_1 = (
    """CREATE TABLE people (
        key INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL, folded_id TEXT NOT NULL UNIQUE,
        name TEXT, folded_name TEXT NOT NULL,
        sex TEXT, birth_date TEXT
    )""",
    """CREATE TABLE screenings (
        key INTEGER PRIMARY KEY AUTOINCREMENT,
        person INTEGER NOT NULL REFERENCES people ON DELETE CASCADE,
        date TEXT NOT NULL, simulated INTEGER NOT NULL, visit TEXT NOT NULL
    )""",
    "CREATE INDEX screenings_by_person ON screenings (person, date)",
    """CREATE TABLE parts (
        screening INTEGER NOT NULL REFERENCES screenings ON DELETE CASCADE,
        part TEXT NOT NULL, fingerprint TEXT NOT NULL,
        PRIMARY KEY (screening, part)
    )""",
    "CREATE INDEX parts_by_fingerprint ON parts (fingerprint)",
    """CREATE TABLE originals (
        screening INTEGER NOT NULL REFERENCES screenings ON DELETE CASCADE,
        part TEXT NOT NULL, role TEXT NOT NULL, name TEXT NOT NULL, sha256 TEXT NOT NULL,
        PRIMARY KEY (screening, part, role, name)
    )""",
    "CREATE INDEX originals_by_checksum ON originals (sha256)",
    """CREATE TABLE contents (
        sha256 TEXT NOT NULL, piece INTEGER NOT NULL, zipped BLOB NOT NULL,
        UNIQUE (sha256, piece)
    )""",
    """CREATE TABLE results (
        key INTEGER PRIMARY KEY AUTOINCREMENT,
        screening INTEGER NOT NULL REFERENCES screenings ON DELETE CASCADE,
        created TEXT NOT NULL, summary TEXT NOT NULL, zipped BLOB NOT NULL
    )""",
    "CREATE INDEX results_by_screening ON results (screening)",
    """CREATE TABLE reports (
        result INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
        lang TEXT NOT NULL, pdf BLOB NOT NULL,
        UNIQUE (result, lang)
    )""",
    "CREATE TABLE norm_sets (folded_name TEXT PRIMARY KEY, content BLOB NOT NULL)",
    """CREATE TRIGGER norm_sets_never_change BEFORE UPDATE ON norm_sets
        BEGIN SELECT RAISE(ABORT, 'a norm set never changes'); END""",
    "CREATE TABLE norms_in_use (key INTEGER PRIMARY KEY, names TEXT NOT NULL)",
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE log (
        key INTEGER PRIMARY KEY,
        at TEXT NOT NULL, person INTEGER REFERENCES people ON DELETE CASCADE, message TEXT NOT NULL
    )""",
    "CREATE INDEX log_by_person ON log (person)",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_VERSION_1,)
