"""The PDF reports, and the kit that they share: `style`, `blocks`, `drawing`, `chart` and `document`."""
