"""Writes matrix arithmetic as loops and calls of the kernels in `c_runtime/nkf_kernels.h`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from xdsl.dialects import func, memref
from xdsl.dialects.builtin import MemRefType, ModuleOp
from xdsl.ir import Block, Operation, SSAValue

from nkf.builders.rebuild import Rebuilder, is_removable
from nkf.builders.value import Number, Value
from nkf.dialects import matrix
from nkf.dialects.matrix import MatrixOp, MatrixType, Shape, Structure, shape_of

KERNELS = "nkf_kernels.h"


def _last_users(block: Block) -> dict[SSAValue, Operation]:
    """For each matrix, the last op of its own block that uses it, itself or through its regions."""
    last: dict[SSAValue, Operation] = {}
    for op in block.ops:
        for inner in op.walk():
            last |= {x: op for x in inner.operands if x in last and x.owner.parent is block}  # pyright: ignore[reportAttributeAccessIssue]
        last |= {result: op for result in op.results if isinstance(result.type, MatrixType)}
    return last


class Looper(Rebuilder):
    """Each matrix is a full array by rows. Arrays are reused, and updated in place if possible.

    A matrix made from entries takes no array until a kernel needs one.
    """

    def __init__(self, module: ModuleOp, function: func.FuncOp) -> None:
        super().__init__(module, function)
        self.arrays: dict[SSAValue, Value] = {}
        self.last_user: dict[SSAValue, Operation] = {}
        self.dying: dict[Operation, list[SSAValue]] = {}
        self.free: list[Value] = []
        self.borrowed: list[Value] = []
        self.entry: Block | None = None

    def rebuild_block(self, old: Block) -> Block:
        self._find_lifetimes(old)
        return super().rebuild_block(old)

    def _find_lifetimes(self, block: Block) -> None:
        for value, user in _last_users(block).items():
            self.last_user[value] = user
            self.dying.setdefault(user, []).append(value)

    def replay(self, op: Operation) -> None:
        self.entry = self.entry or self.builder.block
        if isinstance(op, MatrixOp):
            self.builder.location = op.location
            outer, self.borrowed = self.borrowed, []
            results = self._expand(op)
            self.free += self.borrowed
            self.borrowed = outer
            if isinstance(op, matrix.EntryOp):
                self.bind(op.results, results)
            else:
                self.arrays |= zip(op.results, results, strict=False)
        else:
            super().replay(op)
        self.free += [self.arrays.pop(x) for x in self.dying.get(op, ()) if x in self.arrays]

    def _allocate(self, count: int) -> Value:
        """A free array that is long enough without being wasteful, or else a new one."""
        fitting = [array for array in self.free if count <= _length(array) <= 2 * count]
        if fitting:
            self.free.remove(best := min(fitting, key=_length))
            return best
        assert self.entry is not None
        op = memref.AllocaOp.get(self.builder.real, shape=[count])
        op.location = self.builder.location
        first = self.entry.first_op
        self.entry.add_op(op) if first is None else self.entry.insert_op_before(op, first)
        return self.builder.value(op.memref).named("work")

    def _new(self, result: SSAValue, zeroed: bool = False) -> Value:
        array = self._allocate(count := _count(result))
        if zeroed:
            self._kernel("fill", array, self.builder.constant(0), count)
        return array

    def _kernel(self, name: str, *arguments: Value | int) -> None:
        self.builder.call_runtime(KERNELS, f"nkf_{name}", list(map(self.builder.index, arguments)))

    def _entries(self, value: SSAValue) -> list[tuple[int, Value]] | None:
        """For a matrix made from entries: each one's place in an array, and its value."""
        if not isinstance(op := value.owner, matrix.FromEntriesOp):
            return None
        entries = dict(zip(op.positions, op.entries, strict=True))
        if op.shape.symmetric:
            entries |= {(j, i): entry for (i, j), entry in entries.items()}
        return [(i * op.shape.columns + j, self.values[x]) for (i, j), x in entries.items()]

    def _write_entries(self, value: SSAValue, array: Value) -> None:
        entries = self._entries(value) or []
        if len(entries) < _count(value):
            self._kernel("fill", array, self.builder.constant(0), _count(value))
        for index, entry in entries:
            self.builder.store(entry, array, index)

    def _copy(self, value: SSAValue) -> Value:
        array = self._new(value)
        if self._entries(value) is None:
            self._kernel("copy", array, self.arrays[value], _count(value))
        else:
            self._write_entries(value, array)
        return array

    def _read(self, value: SSAValue) -> Value:
        if value in self.arrays:
            return self.arrays[value]
        self.borrowed.append(self._copy(value))
        return self.borrowed[-1]

    def _take(self, value: SSAValue, op: Operation) -> Value:
        """An array with the value in it that this op may overwrite."""
        is_last = self.last_user[value] is op and list(op.operands).count(value) == 1
        return self.arrays.pop(value) if is_last and value in self.arrays else self._copy(value)

    def _for_each(self, rows: int, columns: int, body: Callable[[Value, Value], object]) -> None:
        def over(count: int, inner: Callable[[Value], object]) -> None:
            if count == 1:
                inner(self.builder.index(0))
            else:
                self.builder.loop(count, lambda index: inner(index) and None)  # pyright: ignore[reportArgumentType]

        over(rows, lambda i: over(columns, lambda j: body(i, j)))

    def _generate(self, result: SSAValue, entry: Callable[[Value, Value], Number]) -> list[Value]:
        shape, array = shape_of(result), self._new(result)
        self._for_each(
            *shape.size, lambda i, j: self.builder.store(entry(i, j), array, i * shape.columns + j)
        )
        return [array]

    def _reader(self, value: SSAValue) -> Callable[[Value, Value], Value]:
        array, columns = self._read(value), shape_of(value).columns
        return lambda i, j: self.builder.load(array, i * columns + j)

    def _mirror(self, array: Value, shape: Shape) -> None:
        """Make a result exactly symmetric, by its lower triangle."""
        builder, size = self.builder, shape.rows
        if shape.symmetric and size > 1:
            builder.loop(
                size,
                lambda i: builder.loop(
                    i,
                    lambda j: builder.store(builder.load(array, i * size + j), array, j * size + i),
                ),
            )

    def _multiply(self, out: Value, sign: int, a: Value, b: Value, *sizes: int) -> None:
        self._kernel("multiply", out, self.builder.constant(sign), a, b, *sizes)

    def _expand(self, op: MatrixOp) -> Sequence[Value]:
        builder = self.builder
        match op:
            case matrix.FromEntriesOp():
                return []
            case matrix.EntryOp():
                index = op.position[0] * shape_of(op.matrix).columns + op.position[1]
                if (entries := self._entries(op.matrix)) is not None:
                    return [builder.lift(dict(entries).get(index, 0))]
                return [builder.load(self.arrays[op.matrix], index)]
            case matrix.LoadOp():
                return [] if _is_only_copied(op) else self._generate(op.result, self._stored(op))
            case matrix.StoreOp():
                self._store(op)
                return []
            case matrix.TransposeOp() if 1 in op.shape.size:
                return [self._take(op.matrix, op)]
            case matrix.TransposeOp():
                a = self._reader(op.matrix)
                return self._generate(op.result, lambda i, j: a(j, i))
            case matrix.SliceOp():
                a, (top, left) = self._reader(op.matrix), op.corner
                return self._generate(op.result, lambda i, j: a(i + top, j + left))
            case matrix.TriangleOp():
                a, unit = self._reader(op.matrix), op.shape.structure is Structure.UNIT_LOWER
                return self._generate(
                    op.result, lambda i, j: self._structured(a, i, j, op.shape, int(unit))
                )
            case matrix.JoinOp():
                return self._join(op)
            case matrix.WithRowOp():
                array, row = self._take(op.matrix, op), self._read(op.replacement)
                size, k = op.shape.rows, op.row.value.data
                self._for_each(
                    1, size, lambda _, j: builder.store(builder.load(row, j), array, j + k * size)
                )
                self._for_each(
                    1, size, lambda _, j: builder.store(builder.load(row, j), array, j * size + k)
                )
                return [array]
            case matrix.AbsDiagonalOp():
                array, step = self._take(op.matrix, op), op.shape.columns + 1
                self._for_each(
                    min(op.shape.size),
                    1,
                    lambda i, _: builder.store(abs(builder.load(array, i * step)), array, i * step),
                )
                return [array]
            case matrix.AddOp():
                return self._add(op)
            case matrix.ScaleOp():
                source, array = self._read(op.matrix), self._new(op.result, zeroed=True)
                self._kernel("add", array, self.values[op.factor], source, _count(op.result))
                return [array]
            case matrix.SelectOp():
                array, other = self._take(op.if_true, op), self._read(op.if_false)
                with builder.when(~self.values[op.condition]):
                    self._kernel("copy", array, other, _count(op.result))
                return [array]
            case matrix.MulOp():
                a, b = self._read(op.lhs), self._read(op.rhs)
                array = (
                    self._take(op.addend, op) if op.addend else self._new(op.result, zeroed=True)
                )
                sizes = (*shape_of(op.lhs).size, op.shape.columns)
                self._multiply(array, -1 if op.subtract else 1, a, b, *sizes, 0)
                self._mirror(array, op.shape)
                return [array]
            case matrix.CongruenceOp():
                return self._congruence(op)
            case matrix.LdlOp():
                lower, pivots = self._take(op.matrix, op), self._new(op.diagonal)
                self._kernel("ldl", lower, pivots, shape_of(op.lower).rows)
                return [lower, pivots]
            case matrix.OrthogonalizeOp():
                weights, rows = self._read(op.weights), self._take(op.matrix, op)
                lower, pivots = self._new(op.lower), self._new(op.diagonal)
                self._kernel(
                    "orthogonalize", lower, pivots, rows, weights, *shape_of(op.matrix).size
                )
                self.borrowed.append(rows)
                return [lower, pivots]
            case matrix.DowndateOp():
                direction, variance = self._read(op.direction), self.values[op.variance]
                results = [
                    self._take(op.old_lower, op),
                    self._take(op.old_diagonal, op),
                    self._new(op.products),
                ]
                self._kernel("downdate", *results, direction, variance, shape_of(op.lower).rows)
                return results
            case matrix.SolveOp():
                lower, array = self._read(op.lower), self._take(op.right_side, op)
                self._kernel("solve", array, lower, *op.shape.size)
                return [array]
            case matrix.MapRowsOp():
                return self._map_rows(op)
            case _:
                raise NotImplementedError(op.name)

    def _structured(
        self,
        entry: Callable[[Value, Value], Value],
        i: Value,
        j: Value,
        shape: Shape,
        diagonal: Number | None,
    ) -> Value:
        """Entry (i, j) of a structured matrix, from its lower triangle and any fixed diagonal."""
        builder = self.builder
        above = j > i
        lower = entry(builder.select(above, j, i), builder.select(above, i, j))
        value = lower if shape.symmetric else builder.select(above, 0, lower)
        return value if diagonal is None else builder.select(i.equals(j), diagonal, value)

    def _address(self, memory: Value, shape: Shape, i: Value, j: Value) -> tuple[Value, ...]:
        if _rank(memory) == 2:
            return i, j
        if shape.structure is Structure.GENERAL:
            return (i * shape.columns + j,)
        return (i * (i + 1) // 2 + j,)

    def _stored(
        self, op: matrix.LoadOp, only_lower: bool = False
    ) -> Callable[[Value, Value], Value]:
        builder, memory, shape = self.builder, self.values[op.memory], shape_of(op.result)

        def stored(i: Value, j: Value) -> Value:
            return builder.load(memory, *self._address(memory, shape, i, j))

        if shape.symmetric and not only_lower:
            return lambda i, j: self._structured(stored, i, j, shape, None)
        return stored

    def _store(self, op: matrix.StoreOp) -> None:
        builder, memory, shape = self.builder, self.values[op.memory], shape_of(op.matrix)
        is_flat = _rank(memory) == 1
        is_packed = is_flat and shape.structure is not Structure.GENERAL
        if is_flat and not is_packed and self._entries(op.matrix) is not None:
            self._write_entries(op.matrix, memory)
            return
        if isinstance(source := op.matrix.owner, matrix.LoadOp) and _is_only_copied(source):
            entry = self._stored(source, only_lower=is_packed)
        else:
            entry = self._reader(op.matrix)

        def store(i: Value, j: Value) -> None:
            builder.store(entry(i, j), memory, *self._address(memory, shape, i, j))

        if is_packed:
            builder.loop(shape.rows, lambda i: builder.loop(i + 1, lambda j: store(i, j)))
        else:
            self._for_each(*shape.size, store)

    def _join(self, op: matrix.JoinOp) -> list[Value]:
        array, (rows, columns), start = self._new(op.result), op.shape.size, 0
        for part in op.operands:
            entry, width = self._reader(part), shape_of(part).columns
            self._for_each(
                rows,
                width,
                lambda i, j, e=entry, s=start: self.builder.store(
                    e(i, j), array, i * columns + j + s
                ),
            )
            start += width
        return [array]

    def _add(self, op: matrix.AddOp) -> list[Value]:
        builder = self.builder
        kept, added = (op.rhs, op.lhs) if self._entries(op.lhs) is not None else (op.lhs, op.rhs)
        entries = self._entries(added)
        other = self._read(added) if entries is None else None
        array = self._take(kept, op)
        for index, entry in entries or ():
            builder.store(builder.load(array, index) + entry, array, index)
        if other is not None:
            self._kernel("add", array, builder.constant(1), other, _count(op.result))
        return [array]

    def _congruence(self, op: matrix.CongruenceOp) -> list[Value]:
        """As F (F P)', so that the sparse F is on the left both times."""
        rows, inner = shape_of(op.transform).size
        transform, middle = self._read(op.transform), self._read(op.matrix)
        product = self._new(op.transform, zeroed=True)
        self._multiply(product, 1, transform, middle, rows, inner, inner, 0)
        self.borrowed.append(product)
        if self.last_user[op.matrix] is op and op.matrix in self.arrays and middle is not transform:
            self.free.append(self.arrays.pop(op.matrix))
        array = self._new(op.result, zeroed=True)
        self._multiply(array, 1, transform, product, rows, inner, rows, 1)
        self._mirror(array, op.shape)
        return [array]

    def _map_rows(self, op: matrix.MapRowsOp) -> list[Value]:
        builder, entry, array = self.builder, self._reader(op.matrix), self._new(op.result)
        self._find_lifetimes(op.body.block)

        def row(i: Value) -> None:
            arguments = [entry(i, builder.index(j)) for j in range(shape_of(op.matrix).columns)]
            for j, result in enumerate(self.inline(op.body.block, arguments)):
                builder.store(result, array, i * op.shape.columns + j)

        builder.loop(op.shape.rows, row)
        return [array]


def _is_only_copied(load: matrix.LoadOp) -> bool:
    """Whether it can go straight from one memory to another, with nothing written there between."""
    store, op = load.result.get_user_of_unique_use(), load.next_op
    while (
        op is not None
        and op is not store
        and (is_removable(type(op)) or isinstance(op, memref.StoreOp))
    ):
        if isinstance(op, memref.StoreOp) and op.memref is load.memory:
            return False
        op = op.next_op
    return op is store and isinstance(store, matrix.StoreOp)


def _count(value: SSAValue) -> int:
    return shape_of(value).rows * shape_of(value).columns


def _rank(array: Value) -> int:
    kind = array.ssa.type
    assert isinstance(kind, MemRefType)
    return len(kind.get_shape())


def _length(array: Value) -> int:
    kind = array.ssa.type
    assert isinstance(kind, MemRefType)
    return kind.get_shape()[0]
