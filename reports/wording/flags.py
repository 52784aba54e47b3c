"""Where `reports.pdf` imports `plain` from."""

from reports.wording import plain as plain
