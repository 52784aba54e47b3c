from .messages import UserError as UserError
