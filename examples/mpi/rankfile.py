#!/usr/bin/env python3
"""Turn the --write-pairs file of a placement on tree:CORESxSOCKETSxNODES into an Open MPI rank file.

The syntax is that of "Rankfiles" in mpirun(1): rank N=HOST slot=SOCKET:CORE, with logical indices.
"""

import argparse
import csv
import itertools
import sys


def read_locations(path):
    """Return the location of each rank that the file lists."""
    locations = {}
    with open(path, newline="", encoding="utf-8") as file:
        for line, row in enumerate(csv.reader(file), 1):
            if len(row) != 2 or not all(cell.isdecimal() for cell in row):
                raise ValueError(f"{path}:{line}: expected a rank and a location, both numbers from 0")
            locations[int(row[0])] = int(row[1])
    return locations


def rank_lines(locations, ranks, cores, sockets, hosts):
    """Yield a line for every rank. Those that have no location get the first free ones."""
    taken = set(locations.values())
    free = (location for location in itertools.count() if location not in taken)
    for rank in range(max(ranks, max(locations, default=-1) + 1)):
        node, within = divmod(locations[rank] if rank in locations else next(free), cores * sockets)
        if hosts and node >= len(hosts):
            raise ValueError(f"rank {rank} is on node {node}, counted from 0, but there are {len(hosts)} hosts")
        host = hosts[node] if hosts else f"+n{node}"
        yield f"rank {rank}={host} slot={within // cores}:{within % cores}\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", help="the file that --write-pairs wrote")
    parser.add_argument("--cores", type=int, required=True, help="cores in a socket")
    parser.add_argument("--sockets", type=int, required=True, help="sockets in a node")
    parser.add_argument("--hosts", type=lambda text: text.split(","),
                        help="host names, with commas (default: +n0, +n1, ...)")
    parser.add_argument("--ranks", type=int, default=0, help="the number of ranks, if the last have no traffic")
    args = parser.parse_args()
    if min(args.cores, args.sockets) < 1:
        parser.error("--cores and --sockets must be at least 1")
    try:
        lines = list(rank_lines(read_locations(args.pairs), args.ranks, args.cores, args.sockets, args.hosts))
    except (OSError, ValueError) as error:
        sys.exit(f"rankfile.py: {error}")
    sys.stdout.writelines(lines)


if __name__ == "__main__":
    main()
