# This module has only C functions; see schedule.pxd.
