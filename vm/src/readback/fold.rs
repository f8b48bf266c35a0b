//! A walk over a whole stack that builds each shared part once, and needs no call stack.

use lamc_compiler::scope::{Instruction, Scope};
use lamc_compiler::term::Name;
use rustc_hash::FxHashMap;

use super::{Closed, Cursor, Identity, Piece, Process, Shape};
use crate::term::Node;
use crate::{Datum, Term};

/// One constructor of a term, over children that are already built. A stack is built as its
/// continuation.
pub(super) enum Layer<'a, T> {
    /// A variable with its name, bound so many binders further out.
    Bound(u32, &'a Name),
    Lambda(&'a Name, T),
    Apply(T, T),
    Datum(Datum),
    Instruction(Instruction),
    Continuation(Option<(T, T)>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Term(Identity),
    Stack(u64),
}

/// What has been built for an engine's terms and stacks, by their identities.
pub(crate) trait Memo<T> {
    fn recall(&self, key: Key) -> Option<T>;
    fn remember(&mut self, key: Key, built: T);
}

impl<T: Clone> Memo<T> for FxHashMap<Key, T> {
    fn recall(&self, key: Key) -> Option<T> {
        self.get(&key).cloned()
    }

    fn remember(&mut self, key: Key, built: T) {
        self.insert(key, built);
    }
}

enum Task<'a, C: Closed<'a>> {
    Closed(C),
    Shape(C, Shape<'a, C::Stack>),
    Cursor(Cursor<'a, C>),
    Stack(C::Stack),
    Lambda,
    Apply,
    Cons,
    Remember(Key),
}

fn fold<'a, C: Closed<'a>, T: Clone>(
    first: Task<'a, C>,
    scope: &Scope,
    known: &mut impl Memo<T>,
    mut build: impl FnMut(Layer<'a, T>) -> T,
) -> T {
    let (mut tasks, mut built, mut binders) = (vec![first], Vec::<T>::new(), Vec::new());
    while let Some(task) = tasks.pop() {
        let key = match &task {
            Task::Closed(closed) => Some(Key::Term(closed.identity())),
            Task::Stack(stack) => C::stack_identity(stack).map(Key::Stack),
            _ => None,
        };
        if let Some(result) = key.and_then(|key| known.recall(key)) {
            built.push(result);
            continue;
        }
        tasks.extend(key.map(Task::Remember));
        let mut child = || built.pop().expect("children come first");
        let layer = match task {
            Task::Closed(closed) => later(&mut tasks, [Task::Shape(closed, closed.shape())]),
            Task::Shape(_, Shape::Small(n)) => Some(Layer::Datum(n.into())),
            Task::Shape(_, Shape::Datum(datum)) => Some(Layer::Datum(Datum::copy_of(datum))),
            Task::Shape(_, Shape::Instruction(instruction)) => {
                Some(Layer::Instruction(instruction))
            }
            Task::Shape(_, Shape::Continuation(stack, _)) => {
                later(&mut tasks, [Task::Stack(stack)])
            }
            Task::Shape(closed, Shape::Subterm(definition, node, depth)) => {
                later(&mut tasks, [Task::Cursor(Cursor::new(closed, definition, node, depth))])
            }
            Task::Cursor(cursor) => match cursor.piece(scope) {
                Piece::Bound(index) => {
                    Some(Layer::Bound(index, binders[binders.len() - 1 - index as usize]))
                }
                Piece::Lambda(name, body) => {
                    binders.push(name);
                    later(&mut tasks, [Task::Lambda, Task::Cursor(body)])
                }
                Piece::Apply(function, argument) => {
                    later(&mut tasks, [Task::Apply, Task::Cursor(argument), Task::Cursor(function)])
                }
                Piece::Closed(closed) => later(&mut tasks, [Task::Closed(closed)]),
                Piece::Atom(shape) => later(&mut tasks, [Task::Shape(cursor.closed, shape)]),
            },
            Task::Stack(mut stack) => match stack.next() {
                Some(top) => later(&mut tasks, [Task::Cons, Task::Stack(stack), Task::Closed(top)]),
                None => Some(Layer::Continuation(None)),
            },
            Task::Lambda => Some(Layer::Lambda(binders.pop().expect("it was opened"), child())),
            Task::Apply => {
                let argument = child();
                Some(Layer::Apply(child(), argument))
            }
            Task::Cons => {
                let below = child();
                Some(Layer::Continuation(Some((child(), below))))
            }
            Task::Remember(key) => {
                known.remember(key, built.last().expect("it was just built").clone());
                None
            }
        };
        built.extend(layer.map(&mut build));
    }
    built.pop().expect("the first task built something")
}

/// Adds tasks, the last to be done first, in place of a layer.
fn later<Task, Layer, const N: usize>(tasks: &mut Vec<Task>, more: [Task; N]) -> Option<Layer> {
    tasks.extend(more);
    None
}

/// Builds a stack, reusing and adding to what `known` holds.
pub(super) fn stack<'a, C: Closed<'a>, T: Clone>(
    stack: C::Stack,
    scope: &Scope,
    known: &mut impl Memo<T>,
    build: impl FnMut(Layer<'a, T>) -> T,
) -> T {
    fold::<C, T>(Task::Stack(stack), scope, known, build)
}

/// The terms on the stack of a process, from the top down, each read when it is asked for.
pub(crate) fn terms<'a, C: Closed<'a>>(process: Process<'a, C>) -> impl Iterator<Item = Term> {
    let mut known = FxHashMap::default();
    process.stack.map(move |closed| fold(Task::Closed(closed), process.scope, &mut known, term))
}

pub(super) fn term(layer: Layer<'_, Term>) -> Term {
    Term::new(match layer {
        Layer::Bound(_, name) => Node::Name(name.clone()),
        Layer::Lambda(name, body) => Node::Lambda(name.clone(), body),
        Layer::Apply(function, argument) => Node::Apply(function, argument),
        Layer::Datum(datum) => Node::Datum(datum),
        Layer::Instruction(Instruction::Builtin(builtin)) => Node::Builtin(builtin),
        Layer::Instruction(other) => Node::Instruction(other.name().into()),
        Layer::Continuation(cell) => Node::Continuation(cell),
    })
}
