"""Several series of times: lists of arrays, Neo's spike trains, and pynapple's groups."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._columns import Column, Table, in_seconds, labelled, of_array
from ._errors import DataError
from ._frames import of_frame
from ._spelling import on_axis

_DOUBT = (
    "Warning: each array was read as one trial. Give layout='trial-rows' if they are, or layout='channel-rows' if "
    "they are channels that were recorded together."
)


@dataclass(frozen=True)
class Given:
    """What the keywords say that bears on how trains are read."""

    layout: str | None = None
    has_windows: bool = False
    start: Any = None
    end: Any = None
    has_conditions: bool = False


@dataclass
class _Train:
    times: Column
    name: str | None = None
    # When it was observed, as rows of start and end.
    windows: NDArray[np.float64] | None = None
    properties: dict[str, Any] = field(default_factory=dict)


def _is_neo_train(item: Any) -> bool:
    # A segment and a list of trains have a t_stop too.
    return hasattr(item, "rescale") and hasattr(item, "t_stop")


def is_train(item: Any) -> bool:
    """Whether it is a series of times that knows when it was observed."""
    return _is_neo_train(item) or (hasattr(item, "time_support") and hasattr(item, "t"))


def is_series(item: Any) -> bool:
    return hasattr(item, "__len__") and not isinstance(item, str | bytes) and getattr(item, "ndim", 1) > 0


def intervals(support: Any) -> NDArray[np.float64]:
    """The rows of pynapple's IntervalSet."""
    return np.column_stack([np.asarray(support.start), np.asarray(support.end)]).astype(np.float64)


def _is_sampled(times: NDArray[np.float64]) -> bool:
    """Whether nearly all steps are one and the same. The others lie between epochs."""
    steps = np.diff(times)
    return bool(np.mean(np.isclose(steps, np.median(steps), rtol=1e-3, atol=0)) > 0.9 and np.median(steps) > 0)


def _by_value(series: Any, notes: list[str]) -> list[_Train]:
    """The trains in a pynapple series that has values. `TsGroup.to_tsd` makes those the units' labels."""
    whole = _train(series)
    values = np.asarray(series.d)
    labels = np.unique(values)
    if values.ndim == 1 and np.all(labels == np.round(labels)) and 2 * len(labels) <= len(values):
        notes.append("Read the values of the Tsd as the labels of channels. If they are not, give pool=True.")
        return [_Train(of_array("time", series.t[values == label]), str(int(label)), whole.windows) for label in labels]
    notes.append(f"Warning: the values of the {type(series).__name__} are not used, only its times.")
    return [whole]


def _train(item: Any, name: Any = None) -> _Train:
    label = None if name is None else str(name)
    if hasattr(item, "sampling_period") and hasattr(item, "time_index"):
        raise DataError("it is a sampled signal, and holds no times of events; give spike trains")
    if _is_neo_train(item):
        ends = np.array([[in_seconds(item.t_start), in_seconds(item.t_stop)]])
        return _Train(of_array("time", in_seconds(item)), label or item.name, ends, item.annotations)
    if is_train(item):
        if hasattr(item, "d") and len(item.t) > 2 and _is_sampled(item.t):
            raise DataError(
                f"this {type(item).__name__} holds values at evenly spaced times, as counts and signals do, and no times "
                "of events; give the Ts or TsGroup, or give its values with layout='bins' and sample_rate"
            )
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
        trains = [_train(group[name], name) for name in group]
        for key in getattr(group, "metadata_columns", ()):
            for train, value in zip(trains, group.get_info(key), strict=True):
                train.properties[key] = value
        return trains
    return [_train(item) for item in group]


def _of_segments(segments: list[Any]) -> list[list[_Train]]:
    """Neo's trains by trial. Their names say which are of the same unit, or else their ids."""
    names = [frozenset(train.name for train in trains) for trains in segments]
    are_named = len(set(names)) == 1 and None not in names[0] and len(names[0]) == len(segments[0])

    def label(train: Any) -> Any:
        return None if are_named else train.annotations.get("unit_id", train.annotations.get("id"))

    return [[_train(train, label(train)) for train in trains] for trains in segments]


def _is_group(item: Any) -> bool:
    if hasattr(item, "spiketrains") or isinstance(item, Mapping):
        return True
    return isinstance(item, list | tuple) and any(is_series(inner) for inner in item[:1])


def _arranged(data: Any, layout: str | None, notes: list[str]) -> list[list[_Train]]:
    """The trains by trial and channel."""
    if is_train(data):
        return [_by_value(data, notes) if hasattr(data, "d") else [_train(data)]]
    # A group has segments too, though it seldom holds any.
    if len(getattr(data, "segments", ())) or (hasattr(data, "segments") and not hasattr(data, "spiketrains")):
        return _of_segments([segment.spiketrains for segment in data.segments])
    # A group may hold one unit's trains from several segments.
    by_segment: dict[int, list[Any]] = {}
    for train in getattr(data, "spiketrains", ()):
        by_segment.setdefault(id(train.segment), []).append(train)
    if len(by_segment) > 1 and id(None) not in by_segment:
        notes.append("Read the spike trains of each segment as one trial.")
        return _of_segments(list(by_segment.values()))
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
    return [trains] if layout == "channel-rows" else [[replace(train, name=None)] for train in trains]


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


def _properties(trains: list[_Train], sizes: NDArray[np.int64], taken: list[str]) -> list[Column]:
    """A column for each thing that is known of some train, with a row for each event."""
    names = dict.fromkeys(name for train in trains for name in train.properties if name not in taken)
    owners = np.repeat(np.arange(len(trains)), sizes)
    values = {name: [train.properties.get(name) for train in trains] for name in names}
    return [labelled(name, owners, [item if np.isscalar(item) else "" for item in values[name]]) for name in names]


def _shared_windows(trains: list[_Train]) -> NDArray[np.float64] | None:
    known = [train.windows for train in trains if train.windows is not None and len(train.windows)]
    if any(not np.array_equal(windows, known[0]) for windows in known):
        raise DataError("the channels were observed at different times; cut them to a window that they share")
    return known[0] if known else None


def _overlap(supports: list[NDArray[np.float64]]) -> list[list[float]]:
    """The stretches that lie in all the ``supports``."""
    starts, ends = np.sort(np.concatenate(supports), axis=0).T
    # Where all are open, as many more have started as have ended.
    starts, ends = starts[len(supports) - 1 :], ends[: len(ends) - len(supports) + 1]
    return [[float(start), float(end)] for start, end in zip(starts, ends, strict=True) if end > start]


def _reaches_beyond(given: Given, start: float, end: float) -> bool:
    first, last = (on_axis(limit, None, are_seconds=True) for limit in (given.start, given.end))
    return (isinstance(first, Real) and float(first) < start) or (isinstance(last, Real) and float(last) > end)


def of_trains(data: Any, given: Given) -> tuple[Table, Table | None]:
    """The events, and the trials' windows where one start and end will not do for all."""
    notes: list[str] = []
    trials = _arranged(data, given.layout, notes)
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
    every_train = [train for trains in trials for train in trains]
    supports = [train.windows for train in every_train if train.windows is not None and len(train.windows)]
    table = Table(columns, stated, notes, are_trains=True, are_seconds=bool(supports))
    # Unless it is told otherwise, pynapple takes the support to run from the first event to the last.
    times = columns[0].values
    is_recorded = bool(supports) and not (len(times) and np.array_equal(supports[0], [[times.min(), times.max()]]))
    if given.has_conditions:
        table.properties = _properties(every_train, sizes.ravel(), [column.name for column in columns])
    if given.has_windows:
        if is_recorded and (len(trials) == 1 or all(np.array_equal(own, supports[0]) for own in supports)):
            table.support = _overlap(supports)
        elif is_recorded:
            notes.append(
                "Warning: the trials were recorded at different times, and `windows` is used in place of those."
            )
        return table, None
    found = [_shared_windows(trains) for trains in trials]
    windows = [own for own in found if own is not None]
    if len(windows) < len(trials):
        return table, None
    if all(own.shape == (1, 2) and np.array_equal(own, windows[0]) for own in windows):
        if is_recorded and _reaches_beyond(given, *windows[0][0]):
            start, end = windows[0][0]
            notes.append(
                f"Warning: the window reaches beyond the recording, from {start:g} to {end:g}. The rest counts as silence."
            )
        table.stated += [("start", repr(float(windows[0][0, 0]))), ("end", repr(float(windows[0][0, 1])))]
        return table, None
    rows = np.concatenate(windows)
    ends = [of_array("start", rows[:, 0]), of_array("end", rows[:, 1])]
    owners = np.repeat(np.arange(1, len(trials) + 1), [len(own) for own in windows])
    return table, Table([*ends, of_array("trial", owners)] if len(trials) > 1 else ends)
