# This module has only C functions; see transfers.pxd.
