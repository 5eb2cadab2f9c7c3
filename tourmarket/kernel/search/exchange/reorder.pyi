# This module has only C functions; see reorder.pxd.
