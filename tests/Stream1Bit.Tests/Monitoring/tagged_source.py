"""Pushes items 0 to 999, of two channels each, with stream tags of every PMT kind that can be serialised."""

import signal
import sys

import pmt
from gnuradio import blocks, gr, zeromq

values = [
    pmt.PMT_T, pmt.PMT_F, pmt.PMT_NIL, pmt.intern("text"), pmt.from_long(-7), pmt.from_long(1 << 40), pmt.from_uint64(1 << 63),
    pmt.from_double(2.5), pmt.from_complex(1 + 2j), pmt.cons(pmt.PMT_T, pmt.from_long(1)), pmt.make_vector(3, pmt.from_double(1)),
    pmt.make_tuple(pmt.from_uint64(1), pmt.from_double(0.5)), pmt.make_dict(), pmt.to_pmt({"a": 1, "b": {"c": [1, "x"]}}),
]
for kind in "u8 s8 u16 s16 u32 s32 u64 s64 f32 f64 c32 c64".split():
    values += [getattr(pmt, f"init_{kind}vector")(3, [1, 2, 3])]

tags = [gr.python_to_tag((30 * index, pmt.intern("key"), value, pmt.intern("test"))) for index, value in enumerate(values)]
graph = gr.top_block()
source = blocks.vector_source_c([complex(n, -n) for n in range(2000)], False, 2, tags)
sink = zeromq.push_sink(gr.sizeof_gr_complex, 2, sys.argv[1], 100, True)
graph.connect(source, sink)
graph.start(100)
signal.pause()
