"""Write cffi's module of declarations. Usage: declare.py HEADER... MODULE.py"""

import re
import sys
from pathlib import Path

import cffi

# cffi reads declarations and numeric macros, but no other directive and no function's body.
UNREADABLE = re.compile(
    r"^static inline .*?^}$|^#ifdef __cplusplus$.*?^#endif$|^#(?!define \w+ \d+$)[^\n]*",
    re.MULTILINE | re.DOTALL,
)

*headers, module = sys.argv[1:]
ffi = cffi.FFI()
for header in headers:
    ffi.cdef(UNREADABLE.sub("", Path(header).read_text(encoding="utf-8")))
ffi.set_source("palwave._declarations", None)
ffi.emit_python_code(module)
# cffi leaves a file alone that would not change, and make would run this again.
Path(module).touch()
