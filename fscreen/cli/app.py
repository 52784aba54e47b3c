"""All the commands, for whoever runs or lists them inside Python."""

from fscreen.cli.assembly import assemble

app = assemble()
