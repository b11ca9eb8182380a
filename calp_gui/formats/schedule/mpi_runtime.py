"""A schedule from CALP as an MPI program. It needs Python and mpi4py.

    python PROGRAM.py --ranks                                      prints N, the number of processes
    mpiexec -n N python PROGRAM.py --results K                     checks itself on stand-in values
    mpiexec -n N python PROGRAM.py --results K --functions F.py    makes results 0 to K - 1

F.py defines three functions. Each is called only in the process of the node that does the step.

    source(function, k)                  returns the value of a source for result k
    compute(function, values)            returns the function of these values, in the order of its inputs
    deliver(function, node, k, value)    takes an output; those of one function come in the order of k

A value is anything that can be pickled, and every call gets copies of its own. A function in any order
may get only some of its inputs, and what earlier calls made of others. However those are grouped and
ordered, the whole must be the same: a mean carries its count.

The schedule says who computes what for each result, and who sends it to whom. A step runs as soon as
its inputs are there, the oldest result first. MPI chooses the wire between two processes.
"""

from __future__ import annotations

import argparse
import hashlib
import json
import pickle
import struct
import sys
import threading
import time
import traceback
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from itertools import accumulate, count
from pathlib import Path
from queue import Empty, PriorityQueue, SimpleQueue
from typing import Any, NamedTuple, NoReturn


class Source(NamedTuple):
    function: str


class Compute(NamedTuple):
    function: str
    inputs: Sequence[str]
    parts: Sequence[int] = ()  # the parts of this function that it also reads
    part: int | None = None  # the part that it makes, unless it makes the whole


class Send(NamedTuple):
    function: str
    to: str  # beyond any switches, which have no process
    part: int | None = None


class Deliver(NamedTuple):
    function: str


class Schedule(NamedTuple):
    name: str
    rate: str  # on the network that it was planned for
    window: int  # the most results under way
    functions: dict[str, tuple[str, ...]]  # with their inputs, which stand earlier
    any_order: list[str]
    outputs: list[tuple[str, str]]  # a function and a node
    turns: list[tuple[int, int]]  # one period: an embedding, and how many results in a row follow it
    # By node, in the order of the ranks: a line of JSON for each step, with the embeddings that have it.
    # As Python, the steps of a large schedule would take every process a gigabyte to compile.
    steps: dict[str, str]


# CALP writes the schedule here.

HEADER = struct.Struct("!4q")  # announces a value: its result, function, part and length
HEADER_TAG, BODY_TAG = 0, 1  # two tags do, since MPI keeps the order of messages between two processes
LONGEST_MESSAGE = 1 << 30  # bytes; MPI counts in 32 bits, so a longer value goes in pieces
SHORTEST_PAUSE, LONGEST_PAUSE = 1e-4, 4e-3  # seconds; MPI's own waiting would keep a core busy


class Plan:
    """One node's steps in one embedding. A value is named by its function and its part."""

    def __init__(self, steps: list[Source | Compute | Send | Deliver]) -> None:
        self.steps = steps
        self.reads = [values_read(step) for step in self.steps]
        self.distinct_reads = [len(set(values)) for values in self.reads]
        self.readers: dict[tuple[str, int | None], list[int]] = defaultdict(list)
        for number, values in enumerate(self.reads):
            for value in dict.fromkeys(values):
                self.readers[value].append(number)


def read_steps(text: str) -> Iterator[tuple[Source | Compute | Send, list[int]]]:
    kinds: dict[str, Any] = {"source": Source, "compute": Compute, "send": Send}
    for fields in map(json.loads, filter(str.strip, text.split("\n"))):
        kind = next(iter(fields))
        function, embeddings = fields.pop(kind), fields.pop("embeddings")
        yield kinds[kind](function, **fields), embeddings


def plans_of(schedule: Schedule, node: str) -> dict[int, Plan]:
    """By embedding. Steps that were edited so that a value is missing or left over are refused."""
    own: dict[int, list[Source | Compute | Send]] = defaultdict(list)
    given: dict[int, set[tuple[str, int | None]]] = defaultdict(set)
    for at, text in schedule.steps.items():
        for step, embeddings in read_steps(text):
            for embedding in embeddings:
                if at == node:
                    own[embedding].append(step)
                if node == (step.to if isinstance(step, Send) else at):
                    given[embedding].add(value_of(step))
    outputs = [Deliver(function) for function, at in schedule.outputs if at == node]
    plans = {embedding: Plan([*own[embedding], *outputs]) for embedding in dict(schedule.turns)}
    for embedding, plan in plans.items():
        if wrong := given[embedding] ^ set(plan.readers):
            raise ValueError(f"in embedding {embedding}, {wrong.pop()[0]!r} is missing or unused")
    return plans


def value_of(step: Source | Compute | Send | Deliver) -> tuple[str, int | None]:
    return step.function, getattr(step, "part", None)


def values_read(step: Source | Compute | Send | Deliver) -> list[tuple[str, int | None]]:
    if isinstance(step, Compute):
        return [*((name, None) for name in step.inputs), *((step.function, part) for part in step.parts)]
    return [] if isinstance(step, Source) else [value_of(step)]


class Result:
    """What a node has left to do for one result."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.steps_left = plan, len(plan.steps)
        self.gathered: dict[int, dict[tuple[str, int | None], Any]] = defaultdict(dict)  # by waiting step


class Process:
    """One node. The main thread calls the user's functions, while a second one moves pickled values.

    Memory is bounded. A process joins a barrier whenever it has finished a few more results, and none
    begins a result that lies more than `window` beyond the last barrier that all have joined.

    There is no deadlock. The second thread never waits for another process: sends, receives and barriers
    are only begun and tested. It receives every value that is announced, so no send depends on room in
    MPI's buffers, whatever its size. And the oldest unfinished result lies within the window of every
    process, and its steps have no cycle, so one of them can always go on.
    """

    def __init__(self, schedule: Schedule, mpi: Any, comm: Any, results: int, window: int) -> None:
        self.schedule, self.mpi, self.comm = schedule, mpi, comm
        self.results, self.window, self.stride = results, window, max(window // 4, 1)
        self.ranks = {node: rank for rank, node in enumerate(schedule.steps)}
        self.node = list(schedule.steps)[comm.rank]
        self.names = list(schedule.functions)
        self.numbers = {name: number for number, name in enumerate(self.names)}
        self.turn_ends = list(accumulate(length for _, length in schedule.turns))
        self.plans = plans_of(schedule, self.node)
        self.open: dict[int, Result] = {}
        self.begun = self.finished = self.joined = self.passed = 0  # numbers of results, from the first on
        self.barriers: deque[tuple[Any, int]] = deque()
        self.transfers: list[tuple[list[Any], Any]] = []  # requests, and what to call when they are complete
        self.early: dict[tuple[str, int], Any] = {}  # outputs that wait for those of earlier results
        self.due: dict[str, int] = defaultdict(int)  # by output, the result whose turn it is
        self.calls: PriorityQueue[tuple[int, int, Any, list[Any]]] = PriorityQueue()
        self.tickets = count()
        self.returns: SimpleQueue[Any] = SimpleQueue()

    def run(self, functions: Any) -> None:
        mover = threading.Thread(target=self.move_values, daemon=True)
        mover.start()
        while self.call_next(functions):
            pass
        mover.join()

    def call_next(self, functions: Any) -> bool:
        k, _, step, pickles = self.calls.get()
        if step is None:
            return False
        try:
            values = [pickle.loads(data) for data in pickles]
            if isinstance(step, Source):
                value = functions.source(step.function, k)
            elif isinstance(step, Compute):
                value = functions.compute(step.function, values)
            else:
                functions.deliver(step.function, self.node, k, values[0])
                value = None
            self.returns.put(partial(self.called, k, step, pickle.dumps(value, pickle.HIGHEST_PROTOCOL)))
        except BaseException:  # sys.exit too, or the others would wait for ever
            action = type(step).__name__.lower()
            abort(self.mpi, f"Node {self.node!r} failed in {action} of {step.function!r}, for result {k}")
        return True

    def move_values(self) -> None:
        try:
            pause = 0.0
            while self.passed < self.results:
                self.begin(min(self.passed + self.window, self.results))
                busy = self.take_returns(pause) | self.receive() | self.test_transfers() | self.keep_pace()
                longest = SHORTEST_PAUSE if self.transfers else LONGEST_PAUSE
                pause = 0.0 if busy else min(pause * 1.5 + SHORTEST_PAUSE, longest)
            self.call(self.results, None, [])
        except BaseException:
            abort(self.mpi, f"Node {self.node!r} failed")

    def begin(self, stop: int) -> None:
        """Begins the results before `stop`."""
        while (k := self.begun) < stop:
            self.begun += 1
            embedding = self.schedule.turns[bisect_right(self.turn_ends, k % self.turn_ends[-1])][0]
            self.open[k] = Result(self.plans[embedding])
            for step in self.plans[embedding].steps:
                if isinstance(step, Source):
                    self.call(k, step, [])

    def have(self, k: int, value: tuple[str, int | None], data: Any) -> None:
        """Hands a value to the steps that read it. It is freed with the last of them."""
        result = self.open[k]
        for number in result.plan.readers[value]:
            step, reads = result.plan.steps[number], result.plan.reads[number]
            if isinstance(step, Send):
                self.send(k, step, data)
            elif isinstance(step, Deliver):
                self.early[step.function, k] = data
                while (step.function, turn := self.due[step.function]) in self.early:
                    self.call(turn, step, [self.early.pop((step.function, turn))])
                    self.due[step.function] += 1
            else:
                result.gathered[number][value] = data
                if len(result.gathered[number]) == result.plan.distinct_reads[number]:
                    gathered = result.gathered.pop(number)
                    self.call(k, step, [gathered[read] for read in reads])

    def call(self, k: int, step: Source | Compute | Deliver | None, pickles: list[Any]) -> None:
        self.calls.put((k, next(self.tickets), step, pickles))

    def take_returns(self, pause: float) -> bool:
        taken = False
        with suppress(Empty):
            while True:
                self.returns.get(timeout=0 if taken else pause)()
                taken = True
        return taken

    def called(self, k: int, step: Source | Compute | Deliver, data: bytes) -> None:
        if not isinstance(step, Deliver):
            self.have(k, value_of(step), data)
        self.step_done(k)

    def step_done(self, k: int) -> None:
        self.open[k].steps_left -= 1

    def send(self, k: int, step: Send, data: Any) -> None:
        rank, part = self.ranks[step.to], -1 if step.part is None else step.part
        header = HEADER.pack(k, self.numbers[step.function], part, len(data))
        requests = [self.comm.Isend(header, rank, HEADER_TAG)]
        requests += [self.comm.Isend(piece, rank, BODY_TAG) for piece in pieces(data)]
        self.transfers.append((requests, partial(self.step_done, k)))

    def receive(self) -> bool:
        status, header, announced = self.mpi.Status(), bytearray(HEADER.size), False
        while self.comm.Iprobe(self.mpi.ANY_SOURCE, HEADER_TAG, status):
            rank, announced = status.Get_source(), True
            self.comm.Recv(header, rank, HEADER_TAG)  # it has arrived
            k, function, part, length = HEADER.unpack(header)
            self.begin(k + 1)  # the sender may have seen a barrier end before this process does
            data, value = bytearray(length), (self.names[function], None if part < 0 else part)
            requests = [self.comm.Irecv(piece, rank, BODY_TAG) for piece in pieces(data)]
            self.transfers.append((requests, partial(self.have, k, value, data)))
        return announced

    def test_transfers(self) -> bool:
        transfers, self.transfers, ended = self.transfers, [], False
        for requests, then in transfers:
            if self.mpi.Request.Testall(requests):
                then()
                ended = True
            else:
                self.transfers.append((requests, then))
        return ended

    def keep_pace(self) -> bool:
        before = self.passed
        while self.finished < self.begun and not self.open[self.finished].steps_left:
            del self.open[self.finished]
            self.finished += 1
        while self.joined < (mark := min(self.joined + self.stride, self.results)) <= self.finished:
            self.barriers.append((self.comm.Ibarrier(), mark))
            self.joined = mark
        while self.barriers and self.barriers[0][0].Test():
            self.passed = self.barriers.popleft()[1]
        return self.passed > before


def pieces(data: Any) -> list[memoryview]:
    return [memoryview(data)[at : at + LONGEST_MESSAGE] for at in range(0, len(data), LONGEST_MESSAGE)]


class StandIns:
    """Functions for the self-check. A value is a function's name, and a hash of all that went into it."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.any_order, self.checked = schedule, set(schedule.any_order), 0

    def source(self, function: str, k: int) -> tuple[str, int]:
        return function, digest(function, k)

    def compute(self, function: str, values: list[tuple[str, int]]) -> tuple[str, int]:
        if function not in self.any_order:
            return function, digest(function, values)
        return function, sum(value[1] if value[0] == function else digest(value) for value in values)

    def deliver(self, function: str, node: str, k: int, value: tuple[str, int]) -> None:
        direct: dict[str, tuple[str, int]] = {}
        for name, inputs in self.schedule.functions.items():
            direct[name] = self.compute(name, [direct[n] for n in inputs]) if inputs else self.source(name, k)
            if name == function:
                break
        if value != direct[function]:
            raise ValueError("the self-check failed: this output differs from a direct evaluation")
        self.checked += 1


def digest(*things: object) -> int:
    return int.from_bytes(hashlib.sha256(ascii(things).encode()).digest()[:16], "big")


def load_functions(path: Path) -> Any:
    """As a module that pickle can find, and that can import the files beside it."""
    name = "calp_functions" if path.stem in sys.modules or "." in path.stem else path.stem
    loader = SourceFileLoader(name, str(path))
    spec = spec_from_loader(name, loader)
    assert spec
    module = sys.modules[name] = module_from_spec(spec)
    sys.path.insert(0, str(path.resolve().parent))
    exec(loader.source_to_code(path.read_bytes(), str(path)), vars(module))
    for wanted in ("source", "compute", "deliver"):
        if not callable(getattr(module, wanted, None)):
            raise AttributeError(f"{path} must define source, compute and deliver, but has no {wanted}")
    return module


def abort(mpi: Any, place: str) -> NoReturn:
    """Ends all processes with the error that is being handled."""
    try:
        sys.stderr.write(f"{place}:\n{traceback.format_exc()}")
        sys.stderr.flush()
        sys.stdout.flush()
        time.sleep(0.2)  # mpiexec drops what it has not yet passed on
    finally:
        mpi.COMM_WORLD.Abort(1)
    sys.exit(1)


def wait(request: Any) -> None:
    while not request.Test():
        time.sleep(LONGEST_PAUSE / 4)


def parse_arguments(schedule: Schedule) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("--ranks", action="store_true", help="print how many processes it needs")
    task.add_argument("--results", type=int, metavar="K", help="make results 0 to K - 1")
    parser.add_argument("--functions", type=Path, metavar="F.py", help="default: stand-ins, and a check")
    parser.add_argument(
        "--window", type=int, metavar="W", help="the most results under way (default: %(default)s)"
    )
    parser.set_defaults(window=schedule.window)
    arguments = parser.parse_args()
    if (arguments.results or 0) < 0 or arguments.window < 1:
        parser.error("--results must be at least 0, and --window at least 1")
    return arguments


def main(schedule: Schedule) -> int:
    arguments, ranks = parse_arguments(schedule), len(schedule.steps)
    if arguments.ranks:
        print(ranks)
        return 0
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        sys.exit(f"{error}\nThis program needs mpi4py and an MPI, such as from: pip install mpi4py mpich")
    world, results = MPI.COMM_WORLD, arguments.results
    if world.size != ranks:
        if world.rank == 0:
            hint = " If you did, mpiexec and mpi4py are of different MPIs." if world.size == 1 else ""
            wrong = f"This schedule needs one process a node: {ranks}, not {world.size}."
            print(f"{wrong} Start it with mpiexec -n {ranks}.{hint}", file=sys.stderr, flush=True)
        wait(world.Ibarrier())  # the first process to fail may end the others
        return 2
    node = list(schedule.steps)[world.rank]
    try:
        sys.stdout.reconfigure(line_buffering=True, write_through=False)  # type: ignore[union-attr]
        sys.setswitchinterval(5 * SHORTEST_PAUSE)  # values move on while a function holds the interpreter
        comm, request = world.Idup()  # the user's functions may use MPI too
        wait(request)
        process = Process(schedule, MPI, comm, results, arguments.window)
        functions = load_functions(arguments.functions) if arguments.functions else StandIns(schedule)
    except BaseException:
        time.sleep(1 if world.rank else 0)  # if all have this error, the first one tells it
        abort(MPI, f"Node {node!r} failed to start")
    try:
        wait(comm.Ibarrier())
        start = time.perf_counter()
        process.run(functions)
        seconds, wanted = time.perf_counter() - start, results * sum(at == node for _, at in schedule.outputs)
        if not arguments.functions and functions.checked != wanted:
            raise ValueError(f"the self-check failed: {functions.checked} of {wanted} outputs arrived")
        wait(comm.Ibarrier())
    except BaseException:
        abort(MPI, f"Node {node!r} failed")
    if world.rank == 0 and results:
        reached = f"Results: {results:,} in {seconds:.3g} s, a rate of {results / seconds:,.5g} a second."
        if arguments.functions:
            print(reached, file=sys.stderr)  # standard output is the user's
        else:
            print(f"Self-check passed: every output equals a direct evaluation.\n{reached}")
            print("That is the speed of MPI and Python here, on stand-ins of a few bytes.")
            print(f"It does not test the rate planned for the network, {schedule.rate}.")
    elif world.rank == 0:
        print("No results were asked for.", file=sys.stderr)
    return 0
