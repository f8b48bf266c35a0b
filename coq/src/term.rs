//! The terms of Coq's kernel, without universes and casts.
//!
//! Bound variables are indices. To go under a binder is to replace its index with a [`Variable`],
//! so whatever is substituted has no loose index, and nothing is ever shifted.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::code::Local;

/// The plugin's number for a constant or an inductive type.
pub(crate) type Global = usize;

#[derive(Clone)]
pub(crate) struct Term(Rc<Summarised>);

struct Summarised {
    node: Node,
    /// How many binders it needs around it.
    loose: usize,
    has_variables: bool,
    has_hypotheses: bool,
}

#[derive(PartialEq)]
pub(crate) enum Node {
    Bound(usize),
    Free(Variable),
    Sort {
        is_prop: bool,
    },
    Product(Binder),
    Lambda(Binder),
    Let(Binder, Term),
    /// The head is no application, and there is an argument.
    Apply(Term, Vec<Term>),
    Constant(Global),
    Inductive(Global),
    Constructor(Global, usize),
    Match(Match),
    Fix(Fix),
    Project {
        inductive: Global,
        field: usize,
        record: Term,
    },
    /// A machine integer, a float, an array, or an operation on them.
    Primitive,
}

#[derive(PartialEq)]
pub(crate) struct Binder {
    pub(crate) name: Rc<str>,
    pub(crate) ty: Term,
    pub(crate) body: Term,
}

#[derive(PartialEq)]
pub(crate) struct Match {
    pub(crate) inductive: Global,
    /// A function from the indices and the subject to the type of the whole.
    pub(crate) motive: Term,
    pub(crate) subject: Term,
    /// Functions of each constructor's fields.
    pub(crate) branches: Vec<Term>,
}

/// One function of a mutually recursive group. Each body is under a binder for every function.
#[derive(Clone, PartialEq)]
pub(crate) struct Fix {
    pub(crate) chosen: usize,
    pub(crate) names: Vec<Rc<str>>,
    pub(crate) types: Vec<Term>,
    pub(crate) bodies: Vec<Term>,
    /// The argument on which each function recurs. A cofixpoint has none.
    pub(crate) decreasing: Vec<usize>,
}

#[derive(Clone)]
pub(crate) struct Variable(Rc<Declaration>);

pub(crate) struct Declaration {
    pub(crate) local: Local,
    pub(crate) ty: Term,
    pub(crate) value: Option<Term>,
    pub(crate) role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// A type or a predicate.
    Type,
    /// A number, which a run holds as a bare numeral.
    Numeral,
    /// A proof, or data with proofs inside, whose realizer may be a bluff.
    Hypothesis,
    /// Other data, or a name for a proof that rests on no hypothesis.
    Trusted,
}

impl Variable {
    pub(crate) fn new(name: &str, ty: Term, value: Option<Term>, role: Role) -> Self {
        Self(Rc::new(Declaration { local: Local::new(name), ty, value, role }))
    }

    pub(crate) fn term(&self) -> Term {
        Term::new(Node::Free(self.clone()))
    }
}

impl std::ops::Deref for Variable {
    type Target = Declaration;

    fn deref(&self) -> &Declaration {
        &self.0
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.node() == other.node()
    }
}

impl Node {
    /// Calls `visit` with each direct subterm, and the number of binders that it is under.
    pub(crate) fn each_child<'a>(&'a self, mut visit: impl FnMut(&'a Term, usize)) {
        match self {
            Self::Product(binder) | Self::Lambda(binder) => {
                visit(&binder.ty, 0);
                visit(&binder.body, 1);
            }
            Self::Let(binder, value) => {
                visit(&binder.ty, 0);
                visit(value, 0);
                visit(&binder.body, 1);
            }
            Self::Apply(head, arguments) => {
                visit(head, 0);
                arguments.iter().for_each(|argument| visit(argument, 0));
            }
            Self::Match(case) => {
                visit(&case.motive, 0);
                visit(&case.subject, 0);
                case.branches.iter().for_each(|branch| visit(branch, 0));
            }
            Self::Fix(fix) => {
                fix.types.iter().for_each(|ty| visit(ty, 0));
                fix.bodies.iter().for_each(|body| visit(body, fix.bodies.len()));
            }
            Self::Project { record, .. } => visit(record, 0),
            _ => {}
        }
    }
}

impl Term {
    pub(crate) fn new(node: Node) -> Self {
        let (mut loose, mut has_variables, mut has_hypotheses) = match &node {
            Node::Bound(index) => (index + 1, false, false),
            Node::Free(variable) => (0, true, variable.role == Role::Hypothesis),
            _ => (0, false, false),
        };
        node.each_child(|child, binders| {
            loose = loose.max(child.0.loose.saturating_sub(binders));
            has_variables |= child.0.has_variables;
            has_hypotheses |= child.0.has_hypotheses;
        });
        Self(Rc::new(Summarised { node, loose, has_variables, has_hypotheses }))
    }

    pub(crate) fn node(&self) -> &Node {
        &self.0.node
    }

    pub(crate) fn variable(&self) -> Option<&Variable> {
        if let Node::Free(variable) = self.node() { Some(variable) } else { None }
    }

    /// The term without the β-redexes at its head.
    pub(crate) fn contracted(&self) -> Self {
        let mut term = self.clone();
        while let (head, [argument, rest @ ..]) = term.spine()
            && let Node::Lambda(binder) = head.node()
        {
            term = binder.body.instantiate(std::slice::from_ref(argument)).apply(rest);
        }
        term
    }

    /// Whether it means something without the binders around it.
    pub(crate) fn stands_alone(&self) -> bool {
        self.0.loose == 0
    }

    pub(crate) fn has_hypotheses(&self) -> bool {
        self.0.has_hypotheses
    }

    pub(crate) fn mentions(&self, variable: &Variable) -> bool {
        self.mentions_any(&|other| other == variable)
    }

    pub(crate) fn mentions_any(&self, is_wanted: &impl Fn(&Variable) -> bool) -> bool {
        let mut is_found = self.variable().is_some_and(is_wanted);
        if self.0.has_variables {
            self.node().each_child(|child, _| is_found = is_found || child.mentions_any(is_wanted));
        }
        is_found
    }

    /// Whether it mentions `variable`, or another whose type or value depends on that.
    pub(crate) fn depends_on(&self, variable: &Variable) -> bool {
        let (mut pending, mut seen) = (vec![self.clone()], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match term.node() {
                _ if !term.0.has_variables => {}
                Node::Free(other) if other == variable => return true,
                Node::Free(other) if seen.insert(Rc::as_ptr(&other.0)) => {
                    pending.extend(other.value.iter().chain([&other.ty]).cloned());
                }
                node => node.each_child(|child, _| pending.push(child.clone())),
            }
        }
        false
    }

    /// Calls `visit` with every node.
    pub(crate) fn walk(&self, visit: &mut impl FnMut(&Node)) {
        visit(self.node());
        self.node().each_child(|child, _| child.walk(visit));
    }

    /// The head and the arguments.
    pub(crate) fn spine(&self) -> (&Self, &[Self]) {
        match self.node() {
            Node::Apply(head, arguments) => (head, arguments),
            _ => (self, &[]),
        }
    }

    pub(crate) fn apply(&self, arguments: &[Self]) -> Self {
        if arguments.is_empty() {
            return self.clone();
        }
        let (head, first) = self.spine();
        Self::new(Node::Apply(head.clone(), [first, arguments].concat()))
    }

    /// Replaces the loose indices with `values`, of which the last is for the nearest binder.
    pub(crate) fn instantiate(&self, values: &[Self]) -> Self {
        self.substitute(values, 0)
    }

    fn substitute(&self, values: &[Self], depth: usize) -> Self {
        match self.node() {
            _ if self.0.loose <= depth => self.clone(),
            Node::Bound(index) => values[values.len() - 1 - (index - depth)].clone(),
            _ => self.map(&|child, binders| child.substitute(values, depth + binders)),
        }
    }

    /// Turns `variable` back into the index of a binder that is `depth` binders away.
    pub(crate) fn bind(&self, variable: &Variable, depth: usize) -> Self {
        match self.node() {
            _ if !self.0.has_variables => self.clone(),
            Node::Free(other) if other == variable => Self::new(Node::Bound(depth)),
            _ => self.map(&|child, binders| child.bind(variable, depth + binders)),
        }
    }

    /// Puts `new` for each `old`, which is a variable with its first arguments.
    pub(crate) fn replace(&self, old: &Self, new: &Self) -> Self {
        let ((head, arguments), (variable, first)) = (self.spine(), old.spine());
        match arguments.strip_prefix(first) {
            _ if !self.0.has_variables => self.clone(),
            Some(rest) if head == variable => {
                new.apply(&rest.iter().map(|it| it.replace(old, new)).collect::<Vec<_>>())
            }
            _ => self.map(&|child, _| child.replace(old, new)),
        }
    }

    fn map(&self, change: &dyn Fn(&Self, usize) -> Self) -> Self {
        let all = |terms: &[Self], binders| -> Vec<Self> {
            terms.iter().map(|term| change(term, binders)).collect()
        };
        let under = |Binder { name, ty, body }: &Binder| Binder {
            name: name.clone(),
            ty: change(ty, 0),
            body: change(body, 1),
        };
        Self::new(match self.node() {
            Node::Product(binder) => Node::Product(under(binder)),
            Node::Lambda(binder) => Node::Lambda(under(binder)),
            Node::Let(binder, value) => Node::Let(under(binder), change(value, 0)),
            Node::Apply(head, arguments) => return change(head, 0).apply(&all(arguments, 0)),
            Node::Match(case) => Node::Match(Match {
                inductive: case.inductive,
                motive: change(&case.motive, 0),
                subject: change(&case.subject, 0),
                branches: all(&case.branches, 0),
            }),
            Node::Fix(fix) => Node::Fix(Fix {
                types: all(&fix.types, 0),
                bodies: all(&fix.bodies, fix.bodies.len()),
                ..fix.clone()
            }),
            &Node::Project { inductive, field, ref record } => {
                Node::Project { inductive, field, record: change(record, 0) }
            }
            _ => return self.clone(),
        })
    }
}

impl Fix {
    /// The chosen body, with the functions of the group in place of their names.
    pub(crate) fn unfold(&self) -> Term {
        let function = |chosen| Term::new(Node::Fix(Self { chosen, ..self.clone() }));
        let functions: Vec<_> = (0..self.bodies.len()).map(function).collect();
        self.bodies[self.chosen].instantiate(&functions)
    }
}
