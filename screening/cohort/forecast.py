"""What assessing the archive again would do after a choice of norm sets."""

import datetime as dt

from norms.messages import Message
from norms.model import Model
from norms.states import State
from screening.protocol import Stage

Classes = dict[Stage, State | None]


class Outcome(Model):
    """One screening as it is stored, and as it would be. With a `refusal` it cannot be assessed again, and stays."""

    screening: int
    result: int
    id: str
    name: str | None
    date: dt.date
    norms_before: str
    norms_after: str
    before: Classes
    after: Classes
    outside_group: bool = False  # of the set after
    refusal: Message | None = None


class Forecast(Model):
    alongside: bool  # the new sets would be for their own groups only
    made_under: str  # the `choice_mark` of the sets in use
    with_simulated: bool  # simulated people's screenings are among them
    in_use: list[str]  # after the choice
    screenings: list[Outcome]
