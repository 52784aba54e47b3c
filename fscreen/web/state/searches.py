"""The words searched for, each under a token. An address holds the token, so that no name gets into the history."""

import secrets
import threading

_MOST_KEPT = 10_000  # a pause in typing adds one


class Searches:
    def __init__(self) -> None:
        self._tokens: dict[str, str] = {}  # by the words, the longest unused first
        self._changing = threading.Lock()

    def token(self, words: str) -> str:
        """Random, since a hash of a name can be matched against a list of names."""
        with self._changing:
            token = self._tokens[words] = self._tokens.pop(words, "") or secrets.token_hex(8)
            if len(self._tokens) > _MOST_KEPT:
                del self._tokens[next(iter(self._tokens))]
            return token

    def words(self, token: str) -> str | None:
        with self._changing:
            return next((words for words, known in self._tokens.items() if known == token), None)
