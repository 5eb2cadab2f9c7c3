"""The sizes past which a master refuses at once, and how long it waits for a worker."""

MIB = 2**20

MESSAGE_BYTES = 32 * MIB
MESSAGE_HEAD_BYTES = 8 * MIB  # what is not arrays, and so grows when it is decoded
PART_BYTES = MIB  # problems travel in parts, between which other messages get through
PROBLEM_BYTES = 2048 * MIB
PROBLEM_HEAD_BYTES = 64 * MIB
LEASE_SECONDS = 5.0
STOPS = 200_000
UNFINISHED_JOBS = 500
UNFINISHED_BYTES = 8192 * MIB
