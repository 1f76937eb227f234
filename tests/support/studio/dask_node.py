"""A Dask scheduler, or with its address a worker, on loopback alone. Prints its address once it is up."""

import asyncio
import sys

from distributed import Scheduler, Worker

# Without a dashboard each still has a small HTTP server, which by default listens everywhere.
_LOOPBACK = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}


async def serve(address=None):
    node = Worker(address, nthreads=1, memory_limit=0, **_LOOPBACK) if address else Scheduler(**_LOOPBACK)
    async with node:
        print(node.address, flush=True)
        await node.finished()


asyncio.run(serve(*sys.argv[1:]))
