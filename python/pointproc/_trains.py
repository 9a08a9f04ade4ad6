"""Several series of times: lists of arrays, Neo's spike trains, and pynapple's groups."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import Column, Table, labelled, of_array, of_frame
from ._errors import DataError

_DOUBT = (
    "Warning: each array was read as one trial. Give layout='trial-rows' if they are, or layout='channel-rows' if "
    "they are channels that were recorded together."
)


@dataclass
class _Train:
    times: Column
    name: str | None = None
    # When it was observed, as rows of start and end.
    windows: NDArray[np.float64] | None = None


def is_train(item: Any) -> bool:
    """Whether it is a series of times that knows when it was observed."""
    return hasattr(item, "t_stop") or (hasattr(item, "time_support") and hasattr(item, "t"))


def is_series(item: Any) -> bool:
    return hasattr(item, "__len__") and not isinstance(item, str | bytes) and getattr(item, "ndim", 1) > 0


def intervals(support: Any) -> NDArray[np.float64]:
    """The rows of pynapple's IntervalSet."""
    return np.column_stack([np.asarray(support.start), np.asarray(support.end)]).astype(np.float64)


def _train(item: Any, name: Any = None) -> _Train:
    label = None if name is None else str(name)
    if hasattr(item, "t_stop"):
        ends = [[float(item.t_start.rescale("s")), float(item.t_stop.rescale("s"))]]
        return _Train(of_array("time", np.asarray(item.rescale("s"))), label or item.name, np.array(ends))
    if is_train(item):
        return _Train(of_array("time", item.t), label, intervals(item.time_support))
    table = of_frame(item)
    if table is None and np.ndim(item) == 1:
        return _Train(of_array("time", item), label)
    if table is None or len(table.columns) != 1:
        raise DataError("each series in a list must be a plain run of times; put anything more into one data frame")
    return _Train(table.columns[0], label)


def _channels(group: Any) -> list[_Train]:
    """The trains of one trial."""
    if hasattr(group, "spiketrains"):
        return [_train(item) for item in group.spiketrains]
    if hasattr(group, "keys"):
        return [_train(group[name], name) for name in group]
    return [_train(item) for item in group]


def _is_group(item: Any) -> bool:
    if hasattr(item, "spiketrains") or isinstance(item, Mapping):
        return True
    return isinstance(item, list | tuple) and any(is_series(inner) for inner in item[:1])


def _arranged(data: Any, layout: str | None, notes: list[str]) -> list[list[_Train]]:
    """The trains by trial and channel."""
    if is_train(data):
        return [[_train(data)]]
    if hasattr(data, "segments"):
        return [_channels(segment) for segment in data.segments]
    if hasattr(data, "spiketrains") or isinstance(data, Mapping):
        return [_channels(data)]
    if all(_is_group(item) for item in data):
        return [_channels(item) for item in data]
    trains = _channels(data)
    if layout is None and len(trains) > 1 and trains[0].windows is not None:
        shared = all(train.windows is not None and np.array_equal(train.windows, trains[0].windows) for train in trains)
        names = {train.name for train in trains}
        if shared and (len(names) > 1 or names == {None}):
            notes.append("Read each spike train as one channel. If they are trials, give layout='trial-rows'.")
            return [trains]
        notes.append("Read each spike train as one trial. If they are channels, give layout='channel-rows'.")
    elif layout is None and len(trains) > 1:
        notes.append(_DOUBT)
    return [trains] if layout == "channel-rows" else [[_Train(train.times, None, train.windows)] for train in trains]


def _joined(columns: list[Column]) -> Column:
    filled = [column for column in columns if len(column.values)] or columns
    first = filled[0]
    if all(column.kind == "labels" for column in filled):
        texts = [np.array([*column.labels, None], dtype=object)[column.values] for column in filled]
        return of_array("time", np.concatenate(texts))
    kinds = {(column.kind, column.tick, column.ahead is None) for column in filled}
    if len(kinds) > 1 and any(column.kind in ("moments", "labels") for column in filled):
        raise DataError("the series hold different kinds of time; convert them all to one dtype")
    values = np.concatenate([column.values for column in filled])
    if len(kinds) > 1:
        return of_array("time", values.astype(np.float64))
    offsets = [column.ahead for column in filled if column.ahead is not None]
    ahead = np.concatenate(offsets) if offsets else None
    return Column("time", first.kind, values, first.tick, ahead, is_duration=first.is_duration)


def _labels(trials: list[list[_Train]]) -> list[str]:
    """The channels' own names if they all have one, or else their numbers."""
    names = [train.name for train in trials[0]]
    if any(len(trains) != len(names) for trains in trials):
        raise DataError("the trials hold different numbers of channels; give an empty array for a silent one")
    if None in names or len(set(names)) < len(names):
        return [str(number + 1) for number in range(len(names))]
    for trains in trials:
        if {train.name for train in trains} == set(names):
            trains.sort(key=lambda train: names.index(train.name))
        elif any(train.name in names for train in trains):
            raise DataError("the trials name different channels; give an empty array for a silent one")
    return [str(name) for name in names]


def _shared_windows(trains: list[_Train]) -> NDArray[np.float64] | None:
    known = [train.windows for train in trains if train.windows is not None and len(train.windows)]
    if any(not np.array_equal(windows, known[0]) for windows in known):
        raise DataError("the channels were observed at different times; cut them to a window that they share")
    return known[0] if known else None


def of_trains(data: Any, layout: str | None, has_windows: bool) -> tuple[Table, Table | None]:
    """The events, and the trials' windows where one start and end will not do for all."""
    notes: list[str] = []
    trials = _arranged(data, layout, notes)
    if not trials or not trials[0]:
        raise DataError("there are no events in it")
    labels = _labels(trials)
    sizes = np.array([[len(train.times.values) for train in trains] for trains in trials])
    trial, channel = (np.repeat(index.ravel(), sizes.ravel()) for index in np.indices(sizes.shape))
    columns = [_joined([train.times for trains in trials for train in trains]), labelled("channel", channel, labels)]
    stated = []
    if len(trials) > 1:
        columns.append(of_array("trial", trial + 1))
        stated.append(("trials", str(len(trials))))
    silent = int((sizes.sum(axis=0) == 0).sum())
    if labels == [str(number + 1) for number in range(len(labels))]:
        stated.append(("channels", str(len(labels))))
    elif silent:
        notes.append(f"{silent} unit(s) have no spikes, and are left out.")
    table = Table(columns, stated, notes, are_trains=True)
    found = [] if has_windows else [_shared_windows(trains) for trains in trials]
    windows = [own for own in found if own is not None]
    if len(windows) < len(trials):
        return table, None
    if all(own.shape == (1, 2) and np.array_equal(own, windows[0]) for own in windows):
        table.stated += [("start", repr(float(windows[0][0, 0]))), ("end", repr(float(windows[0][0, 1])))]
        return table, None
    rows = np.concatenate(windows)
    ends = [of_array("start", rows[:, 0]), of_array("end", rows[:, 1])]
    owners = np.repeat(np.arange(1, len(trials) + 1), [len(own) for own in windows])
    return table, Table([*ends, of_array("trial", owners)] if len(trials) > 1 else ends)
