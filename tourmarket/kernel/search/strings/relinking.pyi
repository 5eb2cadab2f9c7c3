# This module has only C functions; see relinking.pxd.
