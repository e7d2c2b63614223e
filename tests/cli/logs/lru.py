"""Runs a CSV log of time, site, object and bytes through libcachesim's LRU cache.

Usage: lru.py LOG BYTES. It prints the hit ratio, the byte hit ratio and the seconds taken.
"""

import json
import sys
import time

import libcachesim

started = time.perf_counter()
layout = libcachesim.ReaderInitParam(
    has_header=True, has_header_set=True, obj_id_is_num=False, obj_id_is_num_set=True
)
layout.time_field, layout.obj_id_field, layout.obj_size_field = 1, 3, 4
trace = libcachesim.TraceReader(sys.argv[1], libcachesim.TraceType.CSV_TRACE, layout)
misses = libcachesim.LRU(int(sys.argv[2])).process_trace(trace)
print(json.dumps([1 - misses[0], 1 - misses[1], time.perf_counter() - started]))
