# This module has only C functions; see confirming.pxd.
