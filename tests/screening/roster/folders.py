def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def written(path, rows, encoding="utf-8", separator=","):
    path.write_text("\n".join(separator.join(row) for row in rows), encoding=encoding)
    return path
