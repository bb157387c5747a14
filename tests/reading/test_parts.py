"""Tables that come in several files."""

import gzip
import os
import threading
from dataclasses import replace

import pandas as pd
import pytest

from tests.reading.exports import rows_of, scores_of, synthetic_lists
from tests.reading.files import as_bytes, reading, values, zipped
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


def test_a_folder_of_other_files_or_too_large_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        open_path(folder_of({"train.csv": "", "test.csv": ""}, tmp_path / "other"), limits.COMMAND)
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
