"""Methods for the study of mortality around birth."""

import lazy_loader

from infantcore import _old_paths

# The names in __init__.pyi load on first use, so the command line starts before pandas does.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_old_paths.install()
