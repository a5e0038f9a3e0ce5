"""Linear PDEs of Feynman integrals: one exact input, answers cross-checked between engines.

What `__init__.pyi` lists is public and will keep working. The submodules are internal.
"""

import lazy_loader

from dmodbridge.former_names import find_moved_classes as _find_moved_classes

__version__ = "0.2.0"

# Names are imported on first use, so that `dmodbridge --help` starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_find_moved_classes()
