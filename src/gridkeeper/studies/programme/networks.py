"""Naming risks by the network that they are of, and not by what its file happens to be called."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from gridkeeper.model.labels import id_keys
from gridkeeper.problems import Problem
from gridkeeper.studies.programme.proposals import Proposals, StudiedNetwork
from gridkeeper.wording import listing, quote

_NAMES = ("risk", "group")


def named_by_network(proposals: Sequence[Proposals]) -> tuple[list[Proposals], list[Problem]]:
    """Studies of one network share its first study's names, and other networks have others."""
    firsts: list[tuple[StudiedNetwork, Proposals]] = []
    renamed, warnings = [], []
    for one in proposals:
        if not (own := one.network):
            renamed.append(one)
            continue
        at = next((at for at, (other, _) in enumerate(firsts) if _is_same(own, other)), len(firsts))
        firsts += [(own, one)] * (at == len(firsts))
        (network, first), earlier = firsts[at], firsts[:at]
        if own.is_radial:
            of_others = (
                other.name
                for other in proposals
                for kept, _ in earlier
                if other.network and other.network.is_radial and _is_same(other.network, kept)
            )
            actions, clashes = _set_apart(one.actions, proposals, {*of_others}, first.name)
            warnings += [_clash(one.name, clashes)] if clashes else []
        else:
            is_taken = any(other.file == network.file for other, _ in earlier)
            label = network.file + f" ({first.name})" * is_taken
            pattern = f" of {pl.escape_regex(own.file)}$"
            new = f" of {label}".replace("$", "$$")
            actions = one.actions.with_columns(pl.col(_NAMES).str.replace(pattern, new))
        renamed.append(replace(one, actions=actions))
    return renamed, warnings


def _is_same(one: StudiedNetwork, other: StudiedNetwork) -> bool:
    if one.is_radial != other.is_radial:
        return False
    if one.identity and other.identity:
        return one.identity == other.identity or one.sha256 == other.sha256
    return one.is_radial or one.sha256 == other.sha256 or one.file == other.file


def _set_apart(
    actions: pl.DataFrame, proposals: Sequence[Proposals], others: set[str], label: str
) -> tuple[pl.DataFrame, list[str]]:
    """Mark the feeders whose names another network has used already."""
    if not others:
        return actions, []
    taken = pl.concat(one.actions["asset"] for one in proposals if one.name in others)
    clashes = id_keys(pl.col("asset")).is_in(
        pl.select(id_keys(pl.lit(taken))).to_series().implode()
    )
    marked = (
        pl.when(clashes).then(pl.col(name) + f" ({label})").otherwise(name).alias(name)
        for name in _NAMES
    )
    return actions.with_columns(marked), actions.filter(clashes)["asset"].unique().sort().to_list()


def _clash(name: str, feeders: list[str]) -> Problem:
    text = (
        f"{quote(name)} is of another network than an earlier result, with other customers, but "
        f"has the same names for feeders: {listing(feeders, 3)}. They are taken as different "
        "feeders, and a plan's feeder of that name as the earlier one."
    )
    return Problem("same_feeder_name", text, value=feeders[0])
