# This module has only C functions; see pairs.pxd.
