# This module has only C functions; see buying.pxd.
