"""The pages of the person's report, and their parts."""
