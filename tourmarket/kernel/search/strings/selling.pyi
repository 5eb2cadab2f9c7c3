# This module has only C functions; see selling.pxd.
