# This module has only C functions; see between.pxd.
