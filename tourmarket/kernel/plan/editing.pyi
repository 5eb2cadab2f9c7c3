# This module has only C functions; see editing.pxd.
