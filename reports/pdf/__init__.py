"""The PDF documents, a module each. `sections` has the parts of the person's report, `kit` what all draw with."""
