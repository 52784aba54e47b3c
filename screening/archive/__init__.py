"""The lab's archive: one SQLite file. Its functions take a connection inside one of `Archive`'s transactions."""
