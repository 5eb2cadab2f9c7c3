"""The sizes past which a master refuses at once, and how long its processes wait for each other."""

MIB = 2**20

MESSAGE_BYTES = 32 * MIB
MESSAGE_HEAD_BYTES = 8 * MIB  # what is not arrays, and so grows when it is decoded
PART_BYTES = MIB  # problems travel in parts, between which other messages get through
PROBLEM_BYTES = 2048 * MIB
PROBLEM_HEAD_BYTES = 64 * MIB
QUEUED_FROM_PEER = 16  # messages; the rest wait with their sender
QUEUED_TO_PEER = 128  # messages; the rest are dropped
LEASE_SECONDS = 5.0
SILENCE_SECONDS = 15.0  # after which a connection counts as broken
HTTP_SILENCE_SECONDS = 20.0  # after which the HTTP process counts as frozen
STOPS = 1_000_000
UNFINISHED_JOBS = 500
UNFINISHED_BYTES = 8192 * MIB
