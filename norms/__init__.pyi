from .messages import Message as Message
from .messages import UserError as UserError
from .sets import NormSet as NormSet
