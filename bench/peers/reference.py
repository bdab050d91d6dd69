"""Times one job in NumPy, writing into arrays that exist already wherever NumPy can.

The request is JSON in the first argument, and the inputs' bytes come on standard input. The first
reply has the results. Each later line of input is a time in milliseconds, and its reply is samples
taken for that long. A reply is a line of JSON. With no argument, the exit status tells whether this
NumPy uses OpenBLAS.
"""

import base64
import contextlib
import io
import json
import os
import sys
import time

import numpy as np


def uses_openblas():
    if os.path.exists("/proc/self/maps"):
        with open("/proc/self/maps") as loaded:
            return "openblas" in loaded.read()
    with contextlib.redirect_stdout(io.StringIO()) as config:
        np.show_config()
    return "openblas" in config.getvalue()


def copy(x):
    out = np.empty_like(x)
    return lambda: np.add(x, 0.5, out=out)


def lookup(T, x):
    out, whole, indices = np.empty_like(x), np.empty(x.shape, np.int32), np.empty(x.shape, np.intp)

    def run():
        np.copyto(whole, x, casting="unsafe")
        np.remainder(whole, T.size, out=indices)
        np.take(T, indices, out=out, mode="clip")  # The default mode buffers `out`.
        return np.subtract(np.multiply(out, 5, out=out), 3, out=out)

    return run


def argmin(x):
    return x.argmin


def scan(x):
    out = np.empty_like(x)
    return lambda: np.cumsum(x, out=out)


def compact(x):
    mask = np.empty(x.shape, bool)
    return lambda: np.compress(np.less(x, 0.5, out=mask), x)


def matmul(A, B):
    out = np.empty_like(A)
    return lambda: np.matmul(A, B, out=out)


def relax(B, R, I, D):
    return lambda: B * (R - I @ B) + B @ D - B * 0.1


def wave(x):
    out, term = np.empty_like(x), np.empty_like(x)

    def run():
        np.exp(np.multiply(np.square(x, out=out), -1 / 8, out=out), out=out)
        np.multiply(out, np.cos(x, out=term), out=out)
        return np.add(out, np.sqrt(x, out=term), out=out)

    return run


def keep_temporaries_mapped():
    """A transform casts through float64. Once glibc has freed a large block, it stops unmapping smaller ones."""
    np.empty(30 * 2**20, np.uint8)


def fftn(pairs):
    keep_temporaries_mapped()
    z = pairs.view(np.complex64)[..., 0]
    out = np.empty_like(z)
    return lambda: np.fft.fftn(z, out=out).view(np.float32)


def spectrogram(signal, taper):
    keep_temporaries_mapped()
    windows = np.lib.stride_tricks.sliding_window_view(signal, taper.size)[:: taper.size // 2]
    tapered = np.zeros(windows.shape, signal.dtype)
    bins = np.fft.rfft(tapered)
    out = np.empty(bins.shape, signal.dtype)
    return lambda: np.abs(np.fft.rfft(np.multiply(windows, taper, out=tapered), out=bins), out=out)


def floyd_warshall(edges):
    d, through = np.empty_like(edges), np.empty_like(edges)

    def run():
        np.copyto(d, edges)
        for k in range(len(d)):
            np.minimum(d, np.add(d[:, k, None], d[k], out=through), out=d)
        return d

    return run


def substitution(L, right):
    b = np.empty_like(right)

    def run():
        np.copyto(b, right)
        for i in range(len(b)):
            b[i] = (b[i] - L[i, :i] @ b[:i]) / L[i, i]
        return b

    return run


def life(board):
    def run():
        columns = board + np.roll(board, 1, 0) + np.roll(board, -1, 0)
        around = columns + np.roll(columns, 1, 1) + np.roll(columns, -1, 1) - board
        np.equal(np.bitwise_or(around, board, out=around), 3, out=board.view(bool))
        return board

    return run


def reaction_diffusion(u, v):
    def laplacian(x):
        return np.roll(x, 1, 0) + np.roll(x, -1, 0) + np.roll(x, 1, 1) + np.roll(x, -1, 1) - 4 * x

    def run():
        used = u * v * v
        return u + 0.16 * laplacian(u) - used + 0.035 * (1 - u), v + 0.08 * laplacian(v) + used - 0.1 * v

    return run


def stretch(x):
    out = np.empty_like(x)

    def run():
        low, high = np.percentile(x, [2, 98]).astype(x.dtype)
        return np.clip(np.divide(np.subtract(x, low, out=out), high - low, out=out), 0, 1, out=out)

    return run


def solve(A, b):
    return lambda: np.linalg.solve(A, b)


def solve_3x3(A, b):
    return solve(A, b)


def cholesky(A):
    return lambda: np.linalg.cholesky(A)


def eigh_3x3(A):
    return lambda: tuple(np.linalg.eigh(A))


def pca(x):
    centred, out = np.empty_like(x), np.empty((len(x), 2), x.dtype)

    def run():
        np.subtract(x, x.mean(0), out=centred)
        vectors = np.linalg.eigh(centred.T @ centred).eigenvectors
        return np.matmul(centred, np.ascontiguousarray(vectors[:, :-3:-1]), out=out)

    return run


def blur(image):
    from scipy import ndimage

    soft, down, across = (np.empty_like(image) for _ in range(3))

    def sobel(axis, out):
        # ndimage.sobel would smooth across the channels too. These are its other two passes.
        ndimage.correlate1d(soft, [-1, 0, 1], axis, out, "constant")
        return np.square(ndimage.correlate1d(out, [1, 2, 1], 1 - axis, out, "constant"), out=out)

    def run():
        ndimage.gaussian_filter(image, 2, output=soft, mode="constant", axes=(0, 1))
        return np.sqrt(np.add(sobel(0, down), sobel(1, across), out=down), out=down)

    return run


LINALG = (solve, solve_3x3, cholesky, eigh_3x3, pca)
RACE = (copy, lookup, argmin, scan, compact, matmul, relax, wave, fftn, spectrogram)
PROGRAMS = (floyd_warshall, substitution, life, reaction_diffusion, stretch, blur)
JOBS = {job.__name__.replace("_", "-"): job for job in (*RACE, *PROGRAMS, *LINALG)}


def sample(run, duration_ms):
    samples = []
    until = time.perf_counter() + duration_ms / 1000
    while not samples or time.perf_counter() < until:
        start = time.perf_counter()
        run()
        samples.append(1000 * (time.perf_counter() - start))
    return samples


def main(request):
    dtype = np.dtype(request["dtype"])
    inputs = {}
    for name, shape in request["shapes"].items():
        raw = sys.stdin.buffer.read(int(np.prod(shape)) * dtype.itemsize)
        inputs[name] = np.frombuffer(raw, dtype).reshape(shape).copy()
    run = JOBS[request["job"]](**inputs)
    answer = run()
    arrays = answer if isinstance(answer, tuple) else [answer]
    results = [base64.b64encode(np.asarray(x, dtype).tobytes()).decode() for x in arrays]
    run_ms = sample(run, request["warmUpMs"])[-1]
    pinned = os.environ.get("OPENBLAS_CORETYPE")
    blas = f"OpenBLAS held to {pinned}" if pinned else "OpenBLAS"
    setup = f"native, NumPy {np.__version__}, {blas}, Python {sys.version.split()[0]}"
    print(json.dumps({"setup": setup, "results": results}), flush=True)
    for line in sys.stdin.buffer:
        if run_ms < float(line):
            run()  # Another contender has had the caches.
        print(json.dumps(sample(run, float(line))), flush=True)


if len(sys.argv) > 1:
    main(json.loads(sys.argv[1]))
else:
    sys.exit(0 if uses_openblas() else 1)
