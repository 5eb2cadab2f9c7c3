# This module has only C functions; see moves.pxd.
