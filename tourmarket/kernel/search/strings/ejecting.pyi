# This module has only C functions; see swapping.pxd.
