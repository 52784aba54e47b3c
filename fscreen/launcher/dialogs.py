"""The launcher's two windows, straight from Windows: a toolkit would take longer to load than it may take to show them.

On other systems their words go to standard error.
"""

import ctypes
import sys
import threading
from typing import Any

_TITLE = "fscreen"
_WIDTH, _HEIGHT, _MARGIN = 440, 130, 32
_WS_POPUP, _WS_CHILD, _WS_VISIBLE, _WS_CAPTION, _SS_CENTER = 0x8000_0000, 0x4000_0000, 0x1000_0000, 0x00C0_0000, 1
_WM_SETFONT, _PM_REMOVE, _DEFAULT_CHARSET = 0x30, 1, 1
_ERROR_IN_FRONT = 0x10 | 0x1_0000
_POLL_S = 0.03


def alert(words: str) -> None:
    """Returns when the user has read it."""
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, words, _TITLE, _ERROR_IN_FRONT)
    else:
        print(words, file=sys.stderr)


class Splash:
    """On the screen from construction until `close`. Its own thread keeps it drawn while the program loads."""

    def __init__(self, words: str) -> None:
        self._drawn, self._closing = threading.Event(), threading.Event()
        if sys.platform == "win32":
            threading.Thread(target=self._show, args=(words, ctypes.WinDLL), daemon=True).start()
            self._drawn.wait(1)
        else:
            print(words, file=sys.stderr)

    @property
    def closed(self) -> bool:
        return self._closing.is_set()

    def close(self) -> None:
        self._closing.set()

    def _show(self, words: str, library: Any) -> None:
        from ctypes import wintypes

        user, gdi = library("user32"), library("gdi32")
        user.CreateWindowExW.restype = gdi.CreateFontW.restype = handle = ctypes.c_void_p

        def window(words: str, style: int, box: tuple[int, ...], parent: ctypes.c_void_p | None) -> ctypes.c_void_p:
            shown = wintypes.DWORD(style | _WS_VISIBLE)
            kind = "STATIC" if parent else "#32770"  # the system's classes for a label and for a dialog
            return handle(user.CreateWindowExW(0, kind, words, shown, *box, parent, None, None, None))

        left, top = (user.GetSystemMetrics(0) - _WIDTH) // 2, (user.GetSystemMetrics(1) - _HEIGHT) // 2
        frame = window(_TITLE, _WS_POPUP | _WS_CAPTION, (left, top, _WIDTH, _HEIGHT), None)
        label = window(words, _WS_CHILD | _SS_CENTER, (0, _MARGIN, _WIDTH, _HEIGHT - _MARGIN), frame)
        font = gdi.CreateFontW(-17, 0, 0, 0, 400, 0, 0, 0, _DEFAULT_CHARSET, 0, 0, 0, 0, "Segoe UI")
        user.SendMessageW(label, _WM_SETFONT, handle(font), 1)
        message = wintypes.MSG()
        while not self.closed:
            while user.PeekMessageW(ctypes.byref(message), None, 0, 0, _PM_REMOVE):
                user.DispatchMessageW(ctypes.byref(message))
            self._drawn.set()
            self._closing.wait(_POLL_S)
        user.DestroyWindow(frame)
