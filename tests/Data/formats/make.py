"""Writes the matrix fixtures in this folder. Needs NumPy, SciPy and h5py."""
import h5py
import numpy as np
from scipy.io import savemat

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


def save_v73(name, **dataset):
    with h5py.File(name, "w", userblock_size=512) as file:
        file.create_dataset("H", **dataset).attrs["MATLAB_class"] = np.bytes_("double")
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


parts = np.ascontiguousarray(matlab.T).view([("real", "<f8"), ("imag", "<f8")])
save_v73("stack-v73.mat", data=parts, compression="gzip")
save_v73("stack-v73-plain.mat", data=parts)
save_v73("external-v73.mat", shape=(2, 3), dtype="f8", external=[("x" * 250, 0, 48)])
