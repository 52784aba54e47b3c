"""What the coupling methods find."""

from norms.messages import Message
from norms.model import Model


class CouplingOptions(Model):
    flip_respiration: bool = False
    pr_ms: float | None = None


class Coupling(Model):
    reason: Message | None = None
