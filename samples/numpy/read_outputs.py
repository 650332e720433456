#!/usr/bin/python3
"""Reads a recording, and the labels and LLRs that decode wrote for it.

    stream1bit decode samples/recording/backhaul.sigmf-meta --symbols-out labels.npy --llr-out llrs.npy
    python3 samples/numpy/read_outputs.py samples/recording/backhaul labels.npy llrs.npy
"""
import json
import sys
from pathlib import Path

import numpy as np

base, labels_path, llrs_path = sys.argv[1:]
meta = json.loads(Path(f"{base}.sigmf-meta").read_text())["global"]

dtype, full_scale = {"cf32_le": ("<f4", 1), "ci16_le": ("<i2", 32768)}[meta["core:datatype"]]
rails = np.fromfile(f"{base}.sigmf-data", dtype) / (full_scale * meta["stream1bit:gain"])
y = rails.view(complex).reshape(-1, meta["core:num_channels"])  # [vectors, rx], with unit noise
h = np.load(f"{base}.channel.npy")  # [channels, rx, tx]
sent = np.load(f"{base}.reference.npy")  # [vectors, streams]

labels, llrs = np.load(labels_path), np.load(llrs_path)
bits = np.unpackbits(sent[..., None], axis=-1)[..., -(llrs.shape[1] // sent.shape[1]):].reshape(llrs.shape)

print(f"{len(y)} vectors over {len(h)} channels, mean power {np.mean(abs(y) ** 2):.1f} an antenna")
print(f"SER {np.mean(labels != sent):.2e}, BER from the LLRs' signs {np.mean((llrs < 0) != bits):.2e}")
