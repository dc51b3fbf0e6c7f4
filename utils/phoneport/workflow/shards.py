"""Splitting a list of utterances among the jobs of a cluster."""

import argparse
import re
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")
JobShare = tuple[int, int]
WHOLE = (1, 1)


def _parse(text: str) -> JobShare:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise argparse.ArgumentTypeError(f"{text!r} is not like 2/8")
    return int(match[1]), int(match[2])


def add_shard_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--shard", type=_parse, default=WHOLE, metavar="I/N", help="do part I of N")


def take_shard(items: Sequence[Item], shard: JobShare) -> Sequence[Item]:
    """Consecutive items, so that the shards in order give the whole."""
    number, count = shard
    return items[(number - 1) * len(items) // count : number * len(items) // count]
