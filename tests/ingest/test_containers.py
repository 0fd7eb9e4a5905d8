"""Compression, archives, graph formats and encodings: read, or named."""

import bz2
import gzip
import io
import lzma
import pickle
import tarfile
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
import zstandard
from support.samples import dry_run, read

from graphsim.errors import InputError, UsageError
from graphsim.ingest.opening import archives
from graphsim.ingest.options import CitationOptions, ItemOptions

LOG = b"query,url,clicks\nmug,/a,3\n"
MORE = b"query,url,clicks\nmug,/a,1\ncup,/b,2\n"
BOTH = [("cup", "/b", 2), ("mug", "/a", 4)]
COMPRESSIONS = {
    "none": bytes,
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": zstandard.compress,
}


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(members):
    """A member whose content is text is a link to that path."""
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, str):
                entry.type, entry.linkname, content = tarfile.SYMTYPE, content, b""
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return file.getvalue()


@pytest.mark.parametrize("compress", COMPRESSIONS.values(), ids=COMPRESSIONS)
@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_is_read_like_a_folder(pack, compress, caplog):
    caplog.set_level("INFO", "graphsim")
    members = {"./a/log.csv": LOG, "b.gz": compress(MORE), "README": b"?", "__MACOSX/._a": b"\0"}
    assert read(compress(pack(members))) == BOTH
    assert "passed over 'README', '__MACOSX/._a'" in caplog.text


@pytest.mark.parametrize("name", [name for name in COMPRESSIONS if name != "none"])
def test_joined_streams_are_read_and_cut_ones_refused(name):
    compress = COMPRESSIONS[name]
    assert read(compress(LOG) + compress(MORE)) == BOTH
    with pytest.raises(InputError, match="cut short"):
        read(compress(LOG)[:-5])


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_no_member_is_written_to_its_own_path(pack, tmp_path):
    members = {str(tmp_path / "absolute.csv"): LOG, f"../../..{tmp_path}/relative.csv": MORE}
    assert read(pack(members)) == BOTH
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


def test_a_link_in_an_archive_is_not_followed(tmp_path):
    (tmp_path / "outside.csv").write_bytes(MORE)
    content = tarred({"link.csv": str(tmp_path / "outside.csv"), "log.csv": LOG})
    assert read(content) == [("mug", "/a", 3)]


def test_members_can_be_picked():
    content = zipped(
        {"ml/ratings.csv": b"userId,movieId\n1,2\n", "ml/movies.csv": b"movieId,x\n2,y"}
    )
    with pytest.raises(InputError, match=r"log.csv/ml/movies.csv: cannot tell.*`member`"):
        read(content, kind=ItemOptions)
    assert read(content, kind=ItemOptions, member="ratings.*") == [("1", "2", 1)]
    with pytest.raises(InputError, match="matches `member='x'`. It holds 'ml/ratings.csv'"):
        read(content, kind=ItemOptions, member="x")


def test_a_workbook_in_an_archive_and_a_konect_download():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["query", "url"])
        sheet.write_row(1, 0, ["mug", "/a"])
    assert read(zipped({"log.xlsx": file.getvalue()})) == [("mug", "/a", 1)]
    konect = {"x/meta.x": b"name: x\n", "x/README.x": b"?", "x/out.x": b"% asym unweighted\n1 2\n"}
    assert read(bz2.compress(tarred(konect)), kind=CitationOptions) == [("1", "2", 1)]


@pytest.mark.parametrize("pack", [zipped, lambda members: gzip.compress(tarred(members))])
def test_the_limits_of_an_archive(pack, monkeypatch):
    monkeypatch.setattr(archives, "MOST_MEMBERS", 2)
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED", 20_000)
    huge = LOG + b"mug,/a,1\n" * 100_000
    for members, message in (
        ({"a": LOG, "b": LOG, "c": LOG}, "over 2 files"),
        ({"a": huge}, "more than 200 times its size.*unpack it"),
        ({"a": gzip.compress(huge)}, "more than 200 times its size"),
        ({"a": zipped({"b": LOG})}, "an archive in an archive"),
        ({}, "It holds nothing|is not text"),
    ):
        with pytest.raises(InputError, match=message):
            read(pack(members))


def test_a_damaged_or_locked_archive_is_refused():
    tar, zip_ = tarred({"a.csv": LOG, "b.csv": MORE}), zipped({"a.csv": LOG})
    garbled = tar[:1024] + b"?" + tar[1025:]
    for content in (tar[:530], tar[:1024], tar[:1100], garbled, zip_[:-9], zip_[:40] + zip_[41:]):
        with pytest.raises(InputError, match="damaged or cut short|Cannot read"):
            read(content)
    flags = zip_.index(b"PK\x01\x02") + 8
    with pytest.raises(InputError, match="needs a password"):
        read(zip_[:flags] + b"\x01" + zip_[flags + 1 :])


def test_no_file_is_meant_by_an_empty_name_or_overwritten_by_bad_rows():
    with pytest.raises(UsageError, match="name is empty"):
        read([""])
    with pytest.raises(UsageError, match="would overwrite"):
        read(LOG + b"x\n", bad_rows="./log.csv")
    assert Path("log.csv").read_bytes() == LOG + b"x\n"


ONE_WAY, TWO_WAYS = [("1", "2", 1)], [("1", "2", 1), ("2", "1", 1)]
GRAPHML = (
    '<graphml xmlns="x"><graph edgedefault="{}"><edge source="1" target="2"/></graph></graphml>'
)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("% a comment\n%another one\n1 2\n% end\n", ONE_WAY),
        ("% from, to\n% 3, 4\n1,2\n", ONE_WAY),
        ("%C3%A9 b\n1 2\n", [("%C3%A9", "b", 1), *ONE_WAY]),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n", TWO_WAYS),
        ("% sym unweighted\n% 1 2 2\n1\t2 1 1300000000\n", TWO_WAYS),
        ("% asym positive\r\n1 2 \r\n", ONE_WAY),
        ('% net\n*Network n\n*vertices 2\n1 "a b" 0.1\n*Edges\n1 2 c Red\n', TWO_WAYS),
        ("*Vertices 3\n*Arcslist\n1 2 3\n", [*ONE_WAY, ("1", "3", 1)]),
        (GRAPHML.format("directed"), ONE_WAY),
        ("<?xml version='1.0'?><!-- a -->" + GRAPHML.format("undirected"), TWO_WAYS),
        (GRAPHML.format("directed").replace("<edge", " " * 2**23 + "<edge"), ONE_WAY),
        (
            '<gexf><graph defaultedgetype="directed"><edge source="1" target="2"/></graph></gexf>',
            ONE_WAY,
        ),
    ],
    ids=lambda value: str(value)[:30],
)
def test_graph_formats(text, edges):
    assert read(text, kind=CitationOptions, preset="snap") == edges


def test_graph_formats_keep_their_weights():
    graphml = """<graphml><key id="w" for="edge" attr.name="weight"/><graph>
        <edge source="b" target="a"><data key="w">2.5</data></edge><edge source="b" target="c"/>
        </graph></graphml>"""
    assert read(graphml, kind=ItemOptions, links=True) == [("a", "b", 2.5), ("b", "c", 1)]
    assert read("% bip weighted\n1 1 5 99\n", kind=ItemOptions) == [("1", "1", 5)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("%%MatrixMarket matrix array real general\n1 1\n5\n", "Matrix Market.*'array real"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 1\n", "gives 2 entries, not 1"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 1\n", "numbered apart"),
        ("% bip unweighted\n1 1\n", "numbered apart.*load_items"),
        ("% asym dynamic\n1 2 -1\n", "dynamic KONECT"),
        ("*Vertices 2\n*Matrix\n0 1\n0 0\n", r"pajek \*Matrix"),
        (GRAPHML.format("directed")[:-4], "cut short"),
        ('<!DOCTYPE g [<!ENTITY a "b">]>' + GRAPHML.format("directed"), "XML entities"),
        ('Creator "x"\ngraph\n[\n node [ id 1 ]\n]\n', "is GML"),
        ('digraph "g" {\n a -> b\n}\n', "is Graphviz DOT"),
        ("c comment\np edge 2 1\ne 1 2\n", "is DIMACS"),
        ("<!DOCTYPE html>\n<html>Not found</html>", "is HTML"),
        ("<?xml version='1.0'?>\n<rows/>", "is XML"),
        (b"7z\xbc\xaf\x27\x1c\0", "7z archive"),
        (b"SQLite format 3\0", "SQLite"),
        (pickle.dumps({"a": 1}), "pickle"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_not_read_is_named(content, message):
    with pytest.raises(InputError, match=message):
        read(content, kind=CitationOptions, preset="snap")


@pytest.mark.parametrize(
    "odd", [b"\x81\x8d", b"\0", b"caf\xe9 cr\xe8me \xe0 c\xf4t\xe9", b"\xd6\xd0\xce\xc4" * 9]
)
@pytest.mark.parametrize("query", ["mug", "café", "茶杯"])
def test_odd_bytes_in_an_unused_column_change_nothing(odd, query):
    content = f"query,note,url\n{query},".encode() + odd + b",/a\n"
    assert read(content) == [(query, "/a", 1)]


@pytest.mark.parametrize(
    ("encoding", "query"),
    [
        ("gb18030", "茶杯咖啡杯"),
        ("big5", "數位相機"),
        ("shift_jis", "デジタルカメラ"),
        ("euc_jp", "赤いマグカップ"),
        ("cp949", "디지털 카메라"),
        ("cp1251", "купить цветы"),
        ("koi8_r", "купить цветы"),
        ("cp1250", "żółty kubek śniadaniowy"),
        ("cp1253", "κόκκινη κούπα"),
        ("cp1255", "ספל אדום"),
        ("cp1256", "كوب أحمر"),
        ("cp874", "แก้วกาแฟ"),
    ],
)
def test_the_likely_encoding_is_suggested_with_how_it_reads(encoding, query):
    with pytest.raises(InputError) as refusal:
        read(f"query,url\n{query},/a\n".encode(encoding), skip_bad=True)
    suggestions = [line.split(None, 2)[1:] for line in refusal.value.message.splitlines()[1:4]]
    assert any(name == encoding and query in sample for name, sample in suggestions)


def test_a_header_that_cannot_be_read_blames_the_encoding():
    with pytest.raises(InputError, match="`encoding='cp1251'` +'Запрос, Страница"):
        read("Запрос,Страница,Клики\nmug,/a,3\n".encode("cp1251"))


def test_a_guessed_encoding_is_shown():
    [note] = dry_run("query,url\ncafé crème,/a\n".encode("cp1252")).files[0].notes
    assert "cp1252, as in 'café crème'; --encoding" in note
