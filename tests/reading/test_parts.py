"""Tables that come in several files."""

import gzip
import os
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.reading.exports import rows_of, scores_of, synthetic_lists
from tests.reading.files import as_bytes, reading, values, written, zipped
from verfair_app.base.errors import InputError
from verfair_app.command.main import main
from verfair_app.reading import limits
from verfair_app.reading.doubts import Question
from verfair_app.reading.files.archives import File, join_parts, open_path

LISTS = synthetic_lists()
FRAME = pd.DataFrame([row[:3] for row in rows_of(LISTS)], columns=["user", "item", "score"])
PIECES = [FRAME[:13], FRAME[:0], FRAME[13:]]
WRITERS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "tsv": lambda frame: frame.to_csv(index=False, header=False, sep="\t"),
    "csv.gz": lambda frame: gzip.compress(frame.to_csv(index=False).encode()),
    "parquet": lambda frame: frame.to_parquet(index=False),
    "json": lambda frame: frame.to_json(orient="records", lines=True),
}


def parts(ending):
    named = {f"part-0000{at}-ab12.{ending}": as_bytes(WRITERS[ending](piece)) for at, piece in enumerate(PIECES)}
    return named | {"_SUCCESS": b"", f".part-00000-ab12.{ending}.crc": b"crc\0"}


def folder_of(members, folder):
    for name, content in members.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


@pytest.mark.parametrize("ending", WRITERS)
def test_parts_are_joined_from_a_folder_a_zip_or_several_uploads(ending, tmp_path):
    members = parts(ending)
    assert values(open_path(folder_of(members, tmp_path), limits.COMMAND).data) == scores_of(LISTS)
    assert values(zipped({f"out\\{name}": content for name, content in members.items()})) == scores_of(LISTS)
    assert values(join_parts([File(name, content) for name, content in members.items()]).data) == scores_of(LISTS)


def test_the_command_gives_the_same_lists_for_a_folder_as_for_one_file(tmp_path, capsys):
    (tmp_path / "whole.csv").write_text(FRAME.to_csv(index=False))
    printed = []
    for path in (tmp_path / "whole.csv", folder_of(parts("parquet"), tmp_path / "out")):
        assert main(["rank", str(path), "-k", "2"]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1] != ""


def test_uploads_are_joined_by_column_whatever_their_names():
    first, second = FRAME[:13].to_csv(index=False), FRAME[13:][["score", "item", "user"]].to_csv(index=False)
    assert values(join_parts([File("x", first.encode()), File("x", second.encode())]).data) == scores_of(LISTS)


def test_a_fault_is_placed_in_its_part():
    with pytest.raises(InputError, match=r"Line 2 of “part-1\.csv” has “bad”"):
        reading(zipped({"part-0.csv": FRAME.to_csv(index=False), "part-1.csv": "user,item,score\nu,a,bad\n"}))
    with pytest.raises(InputError, match="not of one table"):
        reading(zipped({"part-0.csv": FRAME.to_csv(index=False), "part-1.csv": "item,brand\na,b\n"}))


def test_folders_named_for_a_column_give_that_column(tmp_path):
    both = pd.concat([FRAME.assign(model="als"), FRAME.assign(model="knn", score=FRAME["score"] / 3)])
    both.to_parquet(tmp_path / "out", partition_cols=["model"], index=False)
    content = open_path(tmp_path / "out", limits.COMMAND).data
    with pytest.raises(Question, match="model=als"):
        reading(content)
    assert values(content, where="model=als") == scores_of(LISTS)


def test_an_items_file_beside_the_parts_is_used():
    assert set(reading(zipped(parts("csv") | {"items.csv": "item,brand\n100,P\n"})).groups) == {"P", "ungrouped"}


def test_a_folder_with_no_data_or_too_large_is_refused(tmp_path):
    with pytest.raises(InputError, match="no data files"):
        open_path(folder_of({"README.md": ""}, tmp_path / "other"), limits.COMMAND)
    with pytest.raises(InputError, match="larger than"):
        open_path(folder_of(parts("csv"), tmp_path / "out"), replace(limits.COMMAND, file_bytes=100))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_text, args=[FRAME.to_csv()], daemon=True).start()
    assert values(open_path(pipe, limits.COMMAND).data) == scores_of(LISTS)


def test_the_folder_that_the_dashboard_names_is_read_as_the_uploads_were(tmp_path):
    members = {"north.csv": FRAME[:13].to_csv(index=False), "south.csv": FRAME[13:].to_csv(index=False)}
    name = join_parts([File(name, text.encode()) for name, text in members.items()]).name
    assert values(open_path(folder_of(members, tmp_path / name), limits.COMMAND).data) == scores_of(LISTS)


HALVES = [WRITERS["csv"](piece) for piece in PIECES[::2]]


@pytest.mark.parametrize(
    "members",
    [
        {"20250304_0915_ab": HALVES[0], "20250304_0915_cd": HALVES[1], "ab.metadata": "\0", "ab-manifest.csv": "s3"},
        {"2024/01/log.csv": HALVES[0], "2024/02/log.csv": HALVES[1], "items.csv": "item,brand\n100,P\n"},
        {"scores.csv": HALVES[0], "scores (1).csv": HALVES[1]},
        {"north.csv": HALVES[0], "south.parquet": WRITERS["parquet"](PIECES[2])},
        {name: WRITERS["tsv"](piece).replace("\t", "\x01") for name, piece in zip("ab", PIECES[::2], strict=True)},
        {"a.json": WRITERS["json"](PIECES[0]), "b.json": WRITERS["json"](PIECES[2].assign(campaign="spring"))},
    ],
    ids=["Athena", "by date", "downloads", "two formats", "Hive's separator", "a field that only some have"],
)
def test_files_with_the_same_columns_are_one_table_whatever_their_names(members, tmp_path):
    assert values(open_path(folder_of(members, tmp_path), limits.COMMAND).data) == scores_of(LISTS)
    assert values(zipped(members)) == scores_of(LISTS)


def test_choosing_one_file_is_advised_only_if_it_is_not_a_part(tmp_path):
    members = {"a.csv": HALVES[0], "b.csv": HALVES[1], "users.csv": "user,age\nu0,30\n"}
    with pytest.raises(InputError, match=r"take out “users\.csv”\.$"):
        reading(open_path(folder_of(members, tmp_path), limits.COMMAND).data)
    members = {"all.csv": WRITERS["csv"](FRAME), "users.csv": members["users.csv"]}
    with pytest.raises(InputError, match="--member"):
        reading(content := open_path(folder_of(members, tmp_path / "other"), limits.COMMAND).data)
    assert values(content, member="all.csv") == scores_of(LISTS)


def test_the_advice_on_a_deflate64_zip_works(tmp_path):
    members = {"a.csv": HALVES[0], "b.csv": HALVES[1]}
    archive = zipped(members)
    at = archive.index(b"PK\x01\x02") + 10  # the method, in the zip's directory
    with pytest.raises(InputError, match=r"Deflate64.*Unpack it"):
        reading(archive[:at] + b"\x09\x00" + archive[at + 2 :])
    assert values(open_path(folder_of(members, tmp_path), limits.COMMAND).data) == scores_of(LISTS)


def test_the_advice_on_a_npz_of_text_ids_works():
    users, items, scores = (FRAME[name].to_numpy(object) for name in FRAME)
    with pytest.raises(InputError, match=r"\.astype\(str\) for ids.*\.astype\(float\) for scores"):
        reading(written(np.savez, users=users, items=items, scores=scores))
    users, items, scores = users.astype(str), items.astype(str), scores.astype(float)
    with pytest.raises(InputError, match="users=…, items=…, scores=…"):
        reading(written(np.savez, users, items, scores))
    assert values(written(np.savez, users=users, items=items, scores=scores)) == scores_of(LISTS)


def test_unsigned_ids_in_a_npz_stay_as_written():
    ids = np.array([[2**63 + 1, 2**64 - 1]], np.uint64)
    found = values(written(np.savez, users=ids[0, :1], items=ids, scores=[[0.5, 0.25]]))
    assert found == {(str(2**63 + 1), str(2**63 + 1)): 0.5, (str(2**63 + 1), str(2**64 - 1)): 0.25}
