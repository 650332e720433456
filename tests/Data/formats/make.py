"""Writes the matrix fixtures in this folder. Needs NumPy, SciPy and h5py."""
import h5py
import numpy as np
from scipy.io import savemat
from scipy.io.matlab import MatlabObject
from scipy.sparse import csc_matrix, identity

# Each entry spells out its own index: 100·stack + 10·row + column, with that number's negative as the imaginary part.
stack = np.fromfunction(lambda s, r, c: (100 * s + 10 * r + c) * (1 - 1j), (2, 3, 4))
matlab = stack.transpose(1, 2, 0)
cells = np.empty((1, 2), object)
cells[0, 0], cells[0, 1] = stack

np.save("stack.npy", stack.astype("<c8"))
np.save("stack-fortran-be.npy", np.asfortranarray(stack.astype(">c16")))
np.savez_compressed("stack.npz", H=stack, snr=5, note="text")
np.savez("two.npz", H=stack, W=stack[1, :, :1] * np.ones(2))
savemat("stack-v6.mat", {"note": "text", "H": matlab, "snr": np.arange(3)})
savemat("stack-v7.mat", {"note": "text", "H": matlab.astype("c8")}, do_compression=True)
savemat("cells.mat", {"H": cells}, do_compression=True)
savemat("struct.mat", {"result": {"note": "text", "H": matlab}})


def matlab_v73(name, fill):
    with h5py.File(name, "w", userblock_size=512) as file:
        fill(file)
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def classed(item, name, **attributes):
    item.attrs.update(MATLAB_class=np.bytes_(name), **attributes)
    return item


def save_v73(name, **dataset):
    matlab_v73(name, lambda file: classed(file.create_dataset("H", **dataset), "double"))


parts = np.ascontiguousarray(matlab.T).view([("real", "<f8"), ("imag", "<f8")])
save_v73("stack-v73.mat", data=parts, compression="gzip")
save_v73("stack-v73-plain.mat", data=parts)
save_v73("external-v73.mat", shape=(2, 3), dtype="f8", external=[("x" * 250, 0, 48)])


def containers(file):
    """The stack as cells, as a struct array and as a struct's field, beside what cannot be read."""
    store = file.create_group("#refs#")
    pages = [[classed(store.create_dataset(name, data=page), "double").ref] for name, page in zip("ba", parts)]
    classed(file.create_dataset("cells", data=pages, dtype=h5py.ref_dtype), "cell")
    classed(file.create_group("users"), "struct").create_dataset("H", data=pages, dtype=h5py.ref_dtype)
    classed(classed(file.create_group("result"), "struct").create_dataset("H", data=parts), "double")
    sparse = classed(file.create_group("thin"), "double", MATLAB_sparse=np.uint64(3))
    sparse["data"], sparse["ir"], sparse["jc"] = [1.0], np.uint64([0]), np.uint64([0, 1, 1, 1, 1])
    for name, kind in ("log", "table"), ("note", "string"):
        classed(file.create_dataset(name, data=np.zeros((1, 6), "u4")), kind, MATLAB_object_decode=np.int32(3))


matlab_v73("containers-v73.mat", containers)

with h5py.File("layouts.h5", "w") as file:
    file.create_dataset("site/a/H", data=stack.astype(">c8"), chunks=(1, 2, 3), compression="gzip", shuffle=True)
    swapped = np.zeros(stack.shape, {"names": ["imag", "real"], "formats": [">i2", "<f4"], "offsets": [0, 4], "itemsize": 12})
    swapped["real"], swapped["imag"] = stack.real, stack.imag
    file["swapped"] = swapped
    file["parts"] = np.stack([stack.real, stack.imag], -1).astype(">f8")
    file.create_dataset("lzf", data=stack, compression="lzf")
    file["records"] = np.zeros((3, 4), [("gain", "f4"), ("delay", "f4")])
    file["site/note"] = "text"
    file["site/a/up"] = file["site"]
    file["circle"] = h5py.SoftLink("/circle")

with h5py.File("circle.h5", "w", libver="latest") as file:
    file["a"], file["b"] = h5py.SoftLink("b"), h5py.SoftLink("a")

positions = np.ones((3, 3))
users = np.array([[(page,) for page in stack]], [("H", object)])
savemat("users.mat", {"users": users})
savemat("beside-sparse.mat", {"H": matlab, "links": identity(3, format="csc")}, do_compression=True)
savemat("object.mat", {"model": MatlabObject(users[:, :1], "rays"), "pos": positions})
savemat("row.mat", {"g": stack[1, :1], "pos": positions}, do_compression=True)
cells[0, 1] = csc_matrix(stack[1])
savemat("sparse-cell.mat", {"H": cells}, do_compression=True)
savemat("big-struct.mat", {"s": {"errors": np.zeros(70_000_000, "u1"), "H": matlab}}, do_compression=True)
np.savez_compressed("pickled.npz", H=np.array([stack[0], stack[1, :2].tolist(), None], object), pos=positions)
np.savez_compressed("big.npz", errors=np.zeros(70_000_000, "u1"), H=stack)
