# The build makes this module from palwave.h and bridge.h.
from typing import Any

ffi: Any
