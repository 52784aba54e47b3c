"""Run by the trial in the installed Python: opens a shortcut, prints our windows as they come, and closes the alert."""

import ctypes
import os
import sys
import time

_WM_CLOSE, _PATIENCE_S = 0x10, 600

if sys.platform == "win32":
    user, words = ctypes.windll.user32, ctypes.create_unicode_buffer(2000)
    began, seen = time.monotonic(), set()
    os.startfile(sys.argv[1])
    while time.monotonic() - began < _PATIENCE_S:
        window, label = user.FindWindowW(None, "fscreen"), None
        while window and (label := user.FindWindowExW(window, label, "STATIC", None)):
            if user.InternalGetWindowText(label, words, len(words)) and words.value not in seen:
                seen.add(words.value)
                print(f"After {time.monotonic() - began:.1f} s: {' '.join(words.value.split())}")
        if len(seen) > 1:
            user.SendMessageW(window, _WM_CLOSE, 0, 0)
            break
        time.sleep(0.02)
