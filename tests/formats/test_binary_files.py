"""Archives, and NumPy's and MATLAB's files."""

import gzip
import io
import tarfile
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from thetabound import InputError

PATH = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]])


def saved(write, *values, **options):
    write(file := io.BytesIO(), *values, **options)
    return file.getvalue()


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        link = tarfile.TarInfo("link.txt")
        link.type, link.linkname = tarfile.SYMTYPE, "elsewhere.txt"
        archive.addfile(link)
        for name, data in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return gzip.compress(file.getvalue(), mtime=0)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_holds_one_graph_beside_its_documentation(read, pack):
    files = {"g/README.txt": b"3 4", "g/LICENSE": b"", "g/meta.g": b"", "g/._out.g": b"", "g/out.g": b"1 2\n"}
    reading = read(pack(files))
    assert str(reading) == "1-2"
    assert "only 'g/out.g' was read" in reading.warnings
    with pytest.raises(InputError, match=r"holds 2, 'nodes\.csv', 'edges\.csv'"):
        read(pack({"nodes.csv": b"1\n", "edges.csv": b"1,2\n"}))
    with pytest.raises(InputError, match="cut short"):
        read(pack(files)[:-30])


@pytest.mark.parametrize(
    "data",
    [
        saved(np.save, PATH.astype(bool)),
        saved(np.save, np.array([[0, 1], [1, 2], [2, 1]], ">i2")),
        saved(np.save, np.array([["0", "1"], ["1", "2"]])),
        saved(np.savez, adjacency=PATH, features=np.ones((3, 5))),
        saved(np.savez, edge_index=np.nonzero(PATH), labels=[4, 5, 6]),
        saved(scipy.sparse.save_npz, scipy.sparse.csc_matrix(PATH)),
        saved(scipy.io.savemat, {"A": PATH, "notes": np.array(["x", 1], dtype=object)}),
        saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(PATH > 0)}, do_compression=True),
        saved(scipy.io.savemat, {"Problem": {"name": "g", "A": scipy.sparse.csc_array(PATH), "Zeros": PATH}}),
        zipped({"g.npy": saved(np.save, PATH), "readme.md": b""}),
    ],
    ids=range(10),
)
def test_arrays(read, data):
    assert str(read(data)) == "0-1 1-2"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(np.save, np.array([[{}]])), "pickled"),
        (saved(np.savez, graph=np.array([{}])), "pickled"),
        (saved(np.savez, first=PATH, second=PATH), "'first', 'second'"),
        (saved(np.savez, format="csr", shape=[2, 2], data=[1], indices=[5], indptr=[0, 1, 1]), "damaged"),
        (saved(np.savez, format="coo", shape=[10**10] * 2, data=[1], row=[0], col=[1]), "MAX_VERTICES"),
        (saved(scipy.io.savemat, {"A": PATH * 1j}), "complex"),
        (saved(scipy.io.savemat, {"A": PATH})[:-8], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_arrays_that_are_refused(read, data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.parametrize(
    "pack",
    [
        lambda zeros: saved(scipy.io.savemat, {"A": zeros}, do_compression=True),
        lambda zeros: saved(np.savez_compressed, zeros),
        lambda zeros: zipped({"g": saved(np.save, zeros), "README": b""}),
        lambda zeros: tarred({"g": saved(np.save, zeros)}),
    ],
)
def test_the_limit_on_bytes_holds_for_what_is_unpacked(read, monkeypatch, pack):
    data = pack(np.zeros((200, 200)))
    assert len(read(data).labels) == 200
    monkeypatch.setenv("THETABOUND_MAX_INPUT_BYTES", "100000")
    with pytest.raises(InputError, match="MAX_INPUT_BYTES"):
        read(data)
