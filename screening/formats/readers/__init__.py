"""One module a format, each with `recognizes(file)` and `read(file)`."""
