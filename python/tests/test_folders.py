"""Folders as tools leave them, globs and lists of inputs, in Python and in the command alike."""

import json
import subprocess
import sys
from pathlib import Path

import minwise
import pyarrow as pa
import pytest

pytestmark = pytest.mark.filterwarnings("ignore:.*is read as plain text")


def command(*arguments, input=None):
    arguments = [sys.executable, "-m", "minwise", *map(str, arguments)]
    return subprocess.run(arguments, input=input, capture_output=True)


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def stream(*texts):
    table, sink = pa.table({"text": pa.array(texts, pa.string())}), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def files_read(paths, **options):
    """The files that Python reads, after a check that the command stores the same bytes."""
    found = minwise.Collection.from_files(paths, **options)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    done = command("sketch", *paths, *flags, "--each=file", "-o-")
    assert done.stdout == found.to_bytes(), done.stderr
    return sorted(Path(name).name for name in found)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


NOTES = ["README.md", "readme", "LICENSE-APACHE-2.0", "Licence.txt", "CITATION.cff", "MD5SUMS"]
FASTA = ">a\nACGTTGCAAGGCTTAACCGGATATCGCGTAGC\n"


@pytest.mark.parametrize(
    ("data", "sides", "options"),
    [
        ({"a.jsonl": '{"text": "a"}\n'}, ["dataset_info.json", "state.json"], {"field": "text"}),
        ({"part-0": '{"text": "a"}\n'}, ["part-0.md5"], {"field": "text"}),
        ({"license.csv": "text\na\n", "license_plates.txt": "text\nb\n"}, [], {"column": "text"}),
        ({"a.csv": "text\na\n"}, [], {}),
        ({"a.fa": FASTA}, ["a.fa.fai", "a.fa.gzi", "a.dict", "a.fa.bwt", "a.rev.1.bt2"], {}),
        ({"a.arrow": stream("a")}, ["cache-0123456789abcdef.arrow", "state.json"], {}),
        ({"cache-0123456789abcdef.arrow": stream("a")}, [], {}),
    ],
)
def test_side_files_are_left_out(data, sides, options):
    write({f"in/{name}": content for name, content in data.items()})
    write({f"in/{name}": b"\0" * 9 for name in NOTES + sides})
    assert files_read(["in"], **options) == files_read(["in/*"], **options) == sorted(data)
    if options:
        with pytest.warns(UserWarning, match="left out, as a side file"):
            assert files_read(sorted(Path("in").iterdir()), **options) == sorted(data)


def test_among_documents_a_readme_is_one():
    names = ["README.md", "guide.md", "main.py", "package.json", "state.json"]
    write({f"in/{name}": name for name in names})
    assert files_read(["in"]) == names
    assert files_read(["in/README.md"]) == ["README.md"]


def test_globs_and_lists_name_inputs():
    names = [
        "a.txt",
        "b c.txt",
        "[x].txt",
        ".hidden.txt",
        "d/e/f.txt",
        "d/g.md",
        "_temporary/h.txt",
    ]
    write({f"in/{name}": name for name in names})
    assert files_read(["in/*.txt"]) == ["[x].txt", "a.txt", "b c.txt"]
    assert files_read(["./in/**/*.txt"]) == ["[x].txt", "a.txt", "b c.txt", "f.txt"]
    assert files_read(["in/d/**"]) == files_read(["in/[c-e]"]) == ["f.txt", "g.md"]
    assert files_read(["in/[x].txt", "in/.h*"]) == [".hidden.txt", "[x].txt"]
    with pytest.raises(FileNotFoundError, match="no file matches it"):
        minwise.sketch_file("in/*.csv")

    listed = "in/b c.txt\r\n\r\n in/d/*.md \r\n"
    for content in (
        listed,
        listed.encode("utf-8-sig"),
        listed.encode("utf-16"),
        "in/b c.txt\0in/d/g.md\0",
    ):
        write({"list": content})
        assert files_read(["in/a.txt"], inputs_from="list") == ["a.txt", "b c.txt", "g.md"]
    assert minwise.dedup([], inputs_from="list", against="in/b*").matched == 1
    for verb in "count", "compare", "dedup":
        named = command(verb, "in/b c.txt", "in/d/g.md", "--json").stdout
        assert (
            command(verb, "--inputs-from=-", "--json", input=listed.encode()).stdout == named != b""
        )
    assert b"lists no input" in command("count", "--inputs-from=-", input=b"\n").stderr
    assert b"cannot be both" in command("count", "-", "--inputs-from=-", input=b"list").stderr


def test_a_folder_of_save_to_disk_keeps_its_descriptions():
    shards = {"data-0.arrow": stream("a", "b", "a"), "data-1.arrow": stream("b")}
    state = {
        "_data_files": [{"filename": name} for name in shards],
        "_fingerprint": "0123456789abcdef",
        "_format_columns": ["text"],
    }
    info = {"license": "é", "features": {"text": {"dtype": "string", "_type": "Value"}}}
    described = {"state.json": json.dumps(state), "dataset_info.json": json.dumps(info)}
    write({f"in/train/{name}": it for name, it in (shards | described).items()})
    write({"in/dataset_dict.json": '{"splits": ["train"]}', "in/train/cache-0.arrow": stream("c")})

    def run(source, out, **options):
        minwise.dedup(source, column="text", output_dir=out, **options)
        files = (it for it in Path(out).rglob("*") if it.is_file())
        return {it.relative_to(out).as_posix(): it.read_bytes() for it in files}

    kept, annotated = run("in", "kept"), run("in/train", "annotated", annotate=True)
    assert set(annotated) == {*shards, *described}
    assert set(kept) == {"dataset_dict.json", *(f"train/{name}" for name in annotated)}
    assert json.loads(kept["train/dataset_info.json"]) == info
    assert pa.ipc.open_stream(kept["train/data-1.arrow"]).read_all().num_rows == 0
    states = [state, json.loads(kept["train/state.json"]), json.loads(annotated["state.json"])]
    assert len({it["_fingerprint"] for it in states}) == 3 and run("in", "again") == kept
    schema = pa.ipc.open_stream(annotated["data-0.arrow"]).schema
    features = json.loads(annotated["dataset_info.json"])["features"]
    assert [(name, it["dtype"]) for name, it in features.items()] == [
        (it.name, str(it.type)) for it in schema
    ]
    assert states[2]["_format_columns"] == schema.names


def test_escapes_are_read_where_the_quotes_are_regular_too():
    write({"escaped.csv": 'n,text\n1,"a\\\\b"\n', "plain.csv": "n,text\n1,a\\b\n"})
    escaped = minwise.sketch_file("escaped.csv", column="text", escaped_quotes=True)
    assert escaped == minwise.sketch_file("plain.csv", column="text")
