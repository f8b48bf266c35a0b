//! The linked lists that are stacks and environments, and the data that are too large for a word.
//!
//! Invariant: nothing is updated, and cells and data lie in the order in which they were made. So a
//! cell refers only to cells before it, and to no datum that is younger than itself.
//!
//! That makes the collector two loops. Going backwards, it meets each cell after all that refer to
//! it, so one pass marks what is live. Going forwards, it slides the live cells together, which
//! keeps their order. A collection can leave the old part of the heap alone, since nothing there
//! refers to the young part.

use lamc_compiler::datum::{Datum, DatumRef};
use num_traits::ToPrimitive;

use super::closure::{Closure, Kind};
use super::marks::Marks;

/// The bytes that are allocated between two collections: few enough to stay in a processor's cache.
pub(super) const NURSERY: usize = 256 << 10;
const NURSERY_CELLS: usize = NURSERY / size_of::<Cell>();

/// Leaves a [`List`] room for all that can be allocated before the heap is measured again.
const MOST_CELLS: usize = 3 << 30;

/// The index of a list's first cell.
#[derive(Clone, Copy)]
pub(super) struct List(pub(super) u32);

impl List {
    /// An index that no heap reaches.
    pub(super) const EMPTY: Self = Self(u32::MAX);
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Cell {
    first: Closure,
    rest: List,
}

/// `head ⋆ stack`
#[derive(Clone, Copy)]
pub(super) struct State {
    pub(super) head: Closure,
    pub(super) stack: List,
}

/// What a collection looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// What was made since the last one.
    Young,
    Whole,
}

#[derive(Default)]
pub(super) struct Heap {
    cells: Vec<Cell>,
    data: Vec<Datum>,
    data_bytes: usize,
    /// How many cells and data the last collection left.
    old_cells: usize,
    old_data: usize,
    /// The bytes that were allocated outside the cells since then.
    charged: usize,
    /// The number of cells at which the next collection is due.
    due: usize,
}

impl Heap {
    pub(super) fn clear(&mut self) {
        let mut cells = std::mem::take(&mut self.cells);
        cells.clear();
        cells.shrink_to(2 * NURSERY_CELLS);
        *self = Self { cells, ..Self::default() };
    }

    #[inline(always)]
    pub(super) fn cons(&mut self, first: Closure, rest: List) -> List {
        let list = List(self.cells.len() as u32);
        self.cells.push(Cell { first, rest });
        list
    }

    /// The first element and the rest, unless the list is empty.
    #[inline(always)]
    pub(super) fn pop(&self, list: List) -> Option<(Closure, List)> {
        self.cells.get(list.0 as usize).map(|cell| (cell.first, cell.rest))
    }

    /// The list without its first `count` elements, if it has so many.
    #[inline(always)]
    pub(super) fn skip(&self, mut list: List, count: usize) -> Option<List> {
        for _ in 0..count {
            list = self.pop(list)?.1;
        }
        Some(list)
    }

    #[inline(always)]
    pub(super) fn get(&self, list: List, index: usize) -> Closure {
        let found = self.skip(list, index).and_then(|list| self.pop(list));
        found.expect("the list is long enough").0
    }

    #[inline(always)]
    pub(super) fn numeral(&mut self, n: i64) -> Closure {
        Closure::small(n).unwrap_or_else(|| self.datum(Datum::Numeral(n.into())))
    }

    pub(super) fn datum(&mut self, datum: Datum) -> Closure {
        if let Datum::Numeral(n) = &datum
            && let Some(small) = n.to_i64().and_then(Closure::small)
        {
            return small;
        }
        let bytes = footprint(&datum);
        self.data_bytes += bytes;
        self.charge(bytes);
        self.data.push(datum);
        Closure::large(self.data.len() - 1)
    }

    /// The datum of a [`Kind::Large`].
    pub(super) fn large(&self, index: usize) -> DatumRef<'_> {
        self.data[index].borrow()
    }

    /// The memory taken. Cells count twice, since their vector grows by doubling.
    pub(super) fn bytes(&self) -> usize {
        2 * size_of_val(&self.cells[..]) + self.data_bytes
    }

    pub(super) fn is_out_of_indices(&self) -> bool {
        self.cells.len() > MOST_CELLS
    }

    /// Makes the next collection due once so many bytes have been allocated since the last.
    pub(super) fn schedule(&mut self, bytes: usize) {
        self.due = self.old_cells + bytes.saturating_sub(self.charged) / size_of::<Cell>();
    }

    /// Brings the next collection nearer, for memory that was allocated outside the cells.
    pub(super) fn charge(&mut self, bytes: usize) {
        self.charged += bytes;
        self.due = self.due.saturating_sub(bytes / size_of::<Cell>());
    }

    #[inline(always)]
    pub(super) fn is_due(&self) -> bool {
        self.cells.len() >= self.due
    }

    /// Frees what `root` does not reach, and updates it. Returns where the survivors went.
    pub(super) fn collect(&mut self, root: &mut State, extent: Extent) -> Survivors {
        if extent == Extent::Whole {
            (self.old_cells, self.old_data) = (0, 0);
        }
        let survivors = self.mark(*root);
        self.slide(&survivors);
        let Cell { first, rest } = survivors.cell(Cell { first: root.head, rest: root.stack });
        *root = State { head: first, stack: rest };
        (self.old_cells, self.old_data, self.charged) = (self.cells.len(), self.data.len(), 0);
        if extent == Extent::Whole {
            self.cells.shrink_to(4 * (self.cells.len() + NURSERY_CELLS));
            self.data.shrink_to(2 * self.data.len());
        }
        survivors
    }

    fn mark(&self, root: State) -> Survivors {
        let mut cells = Marks::new(self.old_cells..self.cells.len());
        let mut data = Marks::new(self.old_data..self.data.len());
        let mut cell = Cell { first: root.head, rest: root.stack };
        let mut position = self.cells.len();
        loop {
            cells.mark(cell.rest.0 as usize);
            match cell.first.kind() {
                Kind::Subterm(_, list) | Kind::Continuation(list, _) => cells.mark(list.0 as usize),
                Kind::Large(index) => data.mark(index),
                Kind::Small(_) => {}
            }
            let Some(previous) = cells.last_before(position) else { break };
            (position, cell) = (previous, self.cells[previous]);
        }
        cells.tally();
        data.tally();
        Survivors { cells, data }
    }

    fn slide(&mut self, survivors: &Survivors) {
        let mut end = self.old_cells;
        survivors.cells.for_each(|index| {
            self.cells[end] = survivors.cell(self.cells[index]);
            end += 1;
        });
        self.cells.truncate(end);

        let mut end = self.old_data;
        survivors.data.for_each(|index| {
            self.data.swap(end, index);
            end += 1;
        });
        self.data_bytes -= self.data.drain(end..).map(|dead| footprint(&dead)).sum::<usize>();
    }
}

/// A datum's digits or characters, its slot in a vector that doubles, and the allocator's header.
fn footprint(datum: &Datum) -> usize {
    datum.borrow().bytes() + 2 * size_of::<Datum>() + 16
}

/// What outlived a collection.
pub(super) struct Survivors {
    cells: Marks,
    data: Marks,
}

impl Survivors {
    /// What a list has become, unless it died.
    #[inline(always)]
    pub(super) fn list(&self, list: List) -> Option<List> {
        Some(List(self.cells.destination(list.0 as usize)? as u32))
    }

    /// What a closure has become, unless what it refers to died.
    #[inline(always)]
    pub(super) fn closure(&self, closure: Closure) -> Option<Closure> {
        Some(match closure.kind() {
            Kind::Subterm(place, environment) => Closure::subterm(place, self.list(environment)?),
            Kind::Continuation(stack, number) => Closure::continuation(self.list(stack)?, number),
            Kind::Large(index) => Closure::large(self.data.destination(index)?),
            Kind::Small(_) => closure,
        })
    }

    #[inline(always)]
    fn cell(&self, live: Cell) -> Cell {
        let moved = self.closure(live.first).zip(self.list(live.rest));
        let (first, rest) = moved.expect("what a live cell refers to is live");
        Cell { first, rest }
    }
}
