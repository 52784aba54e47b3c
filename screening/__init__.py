"""The science and the lab's data: from a file or a device to an assessed screening."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
