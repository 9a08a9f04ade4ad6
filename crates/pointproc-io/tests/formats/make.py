"""Writes the test files beside it, each with its format's own library: NumPy, SciPy, h5py, pyarrow, pandas and DuckDB."""

import datetime
import decimal
from pathlib import Path

import duckdb
import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.io import savemat

HERE = Path(__file__).parent
TIMES = np.array([0.5, 1.25, 3.75, 4.5])
TRAINS = [np.array([0.25, 0.75, 1.0, 3.0]), np.array([0.5, 2.5])]
# 09:30:00.000000001 on 1 March 2024, and then so many seconds later.
MOMENTS = pd.Timestamp("2024-03-01 09:30:00.000000001") + pd.to_timedelta(TIMES - TIMES[0], unit="s")


def parquet(name, columns, **options):
    pq.write_table(pa.table(columns), HERE / f"{name}.parquet", write_statistics=False, **options)


def write_parquet():
    parquet("brotli", {"time": TIMES}, compression="brotli", row_group_size=3)
    parquet("duration", {"time": pa.array((TIMES * 1000).astype(int), pa.duration("ms"))})
    parquet("decimal", {"time": pa.array([decimal.Decimal(time) for time in TIMES], pa.decimal128(30, 4))})
    parquet("half", {"time": TIMES.astype("f2")})
    parquet("struct", {"event": [{"time": time, "site": "a"} for time in TIMES]})
    parquet("tokyo", {"time": MOMENTS.tz_localize("Asia/Tokyo")})
    parquet("int96", {"time": MOMENTS}, use_deprecated_int96_timestamps=True, store_schema=False)
    of_day = pa.array((MOMENTS - MOMENTS.normalize()).as_unit("ns").asi8, pa.time64("ns"))
    parquet("date_and_time", {"date": [datetime.date(2024, 3, 1)] * 4, "time": of_day})
    parquet("lists", {"neuron": [b"3", b"12"], "spike_times": TRAINS})
    parquet("unused", {"time": TIMES, "tags": pa.array([[("a", 1)]] * 4, pa.map_(pa.string(), pa.int8()))})
    for name, frequency in {"months": "M", "weeks": "W"}.items():
        periods = pd.period_range("2024-01-03", periods=4, freq=frequency)
        pd.DataFrame({"date": periods, "count": [3, 0, 2, 1]}).to_parquet(HERE / f"{name}.parquet")
    pd.DataFrame({"count": [3, 0, 2, 1]}, pd.RangeIndex(2, 10, 2, name="time")).to_parquet(HERE / "index.parquet")
    midnights = pd.to_datetime(["2024-01-10", "2024-07-10"]).tz_localize("Europe/Berlin")
    parquet("zoned_date", {"date": midnights, "time": [datetime.time(12)] * 2})
    spikes = pa.table({"time": np.concatenate(TRAINS), "channel": [3, 3, 3, 3, 12, 12]})
    pq.write_to_dataset(spikes, HERE / "parts", partition_cols=["channel"], basename_template="part-{i}.parquet")
    (HERE / "parts/_SUCCESS").touch()
    rows = f"select to_milliseconds((1000 * t)::int) as time from unnest({TIMES.tolist()}) rows(t)"
    duckdb.sql(f"copy ({rows}) to '{HERE / 'interval.parquet'}'")


def add_units(file, path, **storage):
    file.create_dataset(f"{path}/spike_times", data=np.concatenate(TRAINS), **storage)
    file[f"{path}/spike_times_index"] = np.array([4, 6], "u1")
    file[f"{path}/id"] = [3, 12]


def add_intervals(file, name, starts, stops, **columns):
    for column, values in {"id": np.arange(len(starts)), "start_time": starts, "stop_time": stops, **columns}.items():
        file[f"intervals/{name}/{column}"] = values


def write_nwb():
    with h5py.File(HERE / "tables.nwb", "w", libver="v108") as file:
        add_units(file, "processing/ecephys/units")
        units = file["processing/ecephys/units"]
        units["snr"] = np.array([5.1, 2.0], "f4")
        units["is_good"] = [True, False]
        units["tags"], units["tags_index"] = ["fast", "deep", "slow"], [2, 3]
        units["kind"], units["kind_elements"] = [1, 0], ["interneuron", "pyramidal"]
        groups = [file.create_group(f"general/extracellular_ephys/{name}") for name in ("CA1", "CA3")]
        for number, group in enumerate(groups):
            group.attrs["object_id"] = str(number)
        units.create_dataset("electrode_group", data=[group.ref for group in groups], dtype=h5py.ref_dtype)
        cues = {"cue_on": [0.1, 2.1], "cue_off": [0.3, 2.3], "go": [np.nan, 2.25], "trial": ["left", "left"]}
        add_intervals(file, "trials", [0.0, 2.0], [1.5, 4.0], **cues)
        add_intervals(file, "epochs", [0.0], [0.875])
    with h5py.File(HERE / "coverage.nwb", "w", libver="v108") as file:
        add_units(file, "units")
        file["units/area"] = ["CA1", "CA1"]
        file["units/obs_intervals"] = [[0, 8.0], [0, 4.0]]
        file["units/obs_intervals_index"] = [1, 2]
        add_intervals(file, "trials", [0.0, 2.0, 5.0], [1.5, 4.0, 7.0])
        add_intervals(file, "invalid_times", [0.625], [0.875])
    with h5py.File(HERE / "latest.nwb", "w", libver="latest", userblock_size=1024) as file:
        add_units(file, "units", compression="gzip", chunks=(4,))


def cells(*items):
    held = np.empty((1, len(items)), object)
    for place, item in enumerate(items):
        held[0, place] = item
    return held


def write_matlab():
    labelled = {"spike_times": np.concatenate(TRAINS), "spike_clusters": [3, 3, 3, 3, 12, 12]}
    savemat(HERE / "waveforms.mat", {**labelled, "waveforms": cells(np.arange(5.0), np.arange(5.0))})
    savemat(
        HERE / "cell_of_structs.mat", {"units": cells({"times": TRAINS[0], "id": 3}, {"times": TRAINS[1], "id": 12})}
    )
    savemat(HERE / "nested.mat", {"spikes": cells(cells([0.1, 0.2], [], [0.3]), cells([0.4], [0.5], []))})
    signal = {"time": np.arange(0, 4, 0.25), "lfp": np.sin(np.arange(16)), "stim_times": [1.0, 2.0]}
    savemat(HERE / "signal.mat", {"units": cells(*TRAINS), "id": [3, 12], **signal})
    savemat(HERE / "fieldtrip.mat", {"spike": {"time": cells(*TRAINS), "trial": cells([1, 1, 3, 3], [1, 3])}})
    savemat(HERE / "single.mat", {"times": np.array([0.1, 0.7, 1.3], "f4")})


def write_numpy():
    aligned = np.zeros(4, np.dtype([("flag", "u1"), ("time", "f8"), ("durée", "f4")], align=True))
    aligned["time"] = TIMES
    np.save(HERE / "aligned.npy", aligned)
    np.save(HERE / "months.npy", np.array(["2024-01", "2024-02", "2024-04"], "M8[M]"))
    np.save(HERE / "years.npy", np.array(["2023", "2024", "2026"], "M8[Y]"))
    times, clusters = np.concatenate(TRAINS), np.array([3, 3, 3, 3, 12, 12], "i4")
    for folder in ("uncurated", "alf"):
        (HERE / folder).mkdir(exist_ok=True)
    np.save(HERE / "uncurated/spike_times.npy", (times * 1000).astype("i8"))
    np.save(HERE / "uncurated/spike_clusters.npy", clusters)
    np.save(HERE / "uncurated/spike_clusters.bak.npy", 0 * clusters)
    (HERE / "uncurated/params.py").write_text("sample_rate = 1000.0\n")
    (HERE / "uncurated/cluster_group.tsv").write_text("cluster_id\tKSLabel\n3\tgood\n12\tmua\n")
    (HERE / "uncurated/cluster_ContamPct.tsv").write_text("cluster_id\tContamPct\n3\t1.5\n12\t40.0\n")
    np.save(HERE / "alf/spikes.times.npy", times)
    np.save(HERE / "alf/spikes.clusters.npy", clusters)


write_parquet()
write_nwb()
write_matlab()
write_numpy()
