#!/usr/bin/env python3
"""Turn the --write-pairs file of a placement on tree:CORESxSOCKETSxNODES into an Open MPI rank file.

The syntax is that of "Rankfiles" in mpirun(1): rank N=HOST slot=SOCKET:CORE, with logical indices.
"""

import argparse
import csv
import itertools
import os
import sys
from collections.abc import Iterator

# Slurm, PBS, LSF and Grid Engine set these within an allocation.
SCHEDULER_VARIABLES = ("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "PE_HOSTFILE")


def read_locations(path: str) -> dict[int, int]:
    """Return the location of each rank that the file lists."""
    locations: dict[int, int] = {}
    with open(path, newline="", encoding="utf-8") as file:
        for line, row in enumerate(csv.reader(file), 1):
            if len(row) != 2 or not all(cell.isdecimal() for cell in row):
                raise ValueError(f"{path}:{line}: expected a rank and a location, both numbers from 0")
            locations[int(row[0])] = int(row[1])
    return locations


def read_hosts(path: str) -> list[str]:
    """Return the hosts of a host file, each once. A line is a name, perhaps with options such as slots=16."""
    with open(path, encoding="utf-8") as file:
        lines = [line.partition("#")[0].split() for line in file]
    hosts = list(dict.fromkeys(words[0] for words in lines if words))
    if not hosts:
        raise ValueError(f"{path} names no hosts")
    return hosts


def complete(locations: dict[int, int], ranks: int) -> list[int]:
    """Return a location for every rank. Those that have none get the first free ones."""
    taken = set(locations.values())
    free = (location for location in itertools.count() if location not in taken)
    count = max(ranks, max(locations, default=-1) + 1)
    return [locations[rank] if rank in locations else next(free) for rank in range(count)]


def default_hosts(nodes: int) -> list[str]:
    """Name the nodes by their places in a scheduler's allocation. Outside one, a single node is this machine."""
    scheduled = any(name in os.environ for name in SCHEDULER_VARIABLES)
    if nodes <= 1 and not scheduled:
        return ["localhost"]
    if not scheduled:
        print(f"rankfile.py: the ranks take {nodes} nodes, and Open MPI 4 knows +n0, +n1, ... only under a scheduler;"
              " elsewhere give --hosts or --hostfile", file=sys.stderr)
    return [f"+n{node}" for node in range(nodes)]


def rank_lines(locations: list[int], cores: int, sockets: int, hosts: list[str] | None) -> Iterator[str]:
    """Yield a line for every rank."""
    hosts = hosts or default_hosts(max(locations, default=0) // (cores * sockets) + 1)
    for rank, location in enumerate(locations):
        node, within = divmod(location, cores * sockets)
        if node >= len(hosts):
            raise ValueError(f"rank {rank} is on node {node}, counted from 0, but there are {len(hosts)} hosts")
        yield f"rank {rank}={hosts[node]} slot={within // cores}:{within % cores}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", help="the file that --write-pairs wrote")
    parser.add_argument("--cores", type=int, required=True, help="cores in a socket")
    parser.add_argument("--sockets", type=int, required=True, help="sockets in a node")
    names = parser.add_mutually_exclusive_group()
    names.add_argument("--hosts", type=lambda text: text.split(","),
                       help="host names, with commas (default: localhost for one node, or else +n0, +n1, ...)")
    names.add_argument("--hostfile", help="a file with a host on each line, as mpirun takes it")
    parser.add_argument("--ranks", type=int, default=0, help="the number of ranks, if the last have no traffic")
    args = parser.parse_args()
    if min(args.cores, args.sockets) < 1:
        parser.error("--cores and --sockets must be at least 1")
    try:
        hosts = read_hosts(args.hostfile) if args.hostfile else args.hosts
        lines = list(rank_lines(complete(read_locations(args.pairs), args.ranks), args.cores, args.sockets, hosts))
    except (OSError, ValueError) as error:
        sys.exit(f"rankfile.py: {error}")
    sys.stdout.writelines(lines)


if __name__ == "__main__":
    main()
