//! The IR, and how it grows as traces are walked through it.
//!
//! A node is a *pattern*, a symbolic process over its variables, and a question that must be
//! answered before the next rule can fire. An arm is an answer, the rules that then fire at compile
//! time, and the node for the process that they lead to. Take
//!
//! ```text
//! Define sum n a = int_eq n 0 (stop a) (int_plus a n (\b int_pred n (\m sum m b))) ;;
//! ```
//!
//! and a trace of a few turns. With closures not yet allocated written `{…}`, the walk makes:
//!
//! ```text
//! n0  sum ⋆ π                             grab 2            → n1
//! n1  int_eq ⋆ n · 0 · {…} · {…} · π      small and false   → n2
//! n2  int_plus ⋆ a · n · {\b…} · π        small             → n3
//! n3  int_pred ⋆ n · {\m…} · π            small             → ?
//! ```
//!
//! The last arm fires `\m…` and `sum`, and so comes to `int_eq` again, at the *site* of n1. Its
//! process is an instance of n1's pattern, so the arm could lead there and close the loop. But it
//! knows more: that n and a are small. So the first turn is *peeled* off, and the second gets nodes
//! of its own, n4 and n5, which need no guards. At `int_pred` it knows just what the first turn did,
//! so it goes on in n3, and the loop is n3, n4, n5.
//!
//! Had it known less than the node that it shares, that node's pattern would be *generalised* to
//! what both have in common. The node then loses its arms, and the traces are walked again.
//!
//! Invariant: the process at the end of an arm is an instance of its target's pattern. A pattern
//! only ever becomes more general, which keeps this true of the arms that lead to it.

use rustc_hash::FxHashMap;

use super::generalise::Pattern;
use super::region::{Event, Request};
use super::step::{Answer, Question, Stretch};
use super::symbolic::{Exprs, Process};
use crate::bytecode::Kind;
use crate::units::UnitId;

/// The most nodes at one site.
const VERSIONS: usize = 8;
/// How often a site may get a node of its own for the second time round a loop.
const PEELS: u32 = 3;
/// The most units that a dispatch tests for.
const DISPATCH_ARMS: usize = 8;
/// An arm of an open dispatch must be taken at least once in so many visits.
const RARE_ARM: u32 = 24;
/// Walks after which patterns are left as they are, so that the next walk is the last.
const WALKS: u32 = 4;

pub(super) type NodeId = usize;
pub(super) const ENTRY: NodeId = 0;

/// A place in the program: the last subterm or definition that ran, the head, and the question.
type Site = (UnitId, Kind, std::mem::Discriminant<Question>);

pub(super) struct Node<'a> {
    pub(super) pattern: Pattern<'a>,
    pub(super) question: Question,
    /// The most used first.
    pub(super) arms: Vec<Arm<'a>>,
    /// How often the traces find no arm at a dispatch, and may not add one.
    misses: u32,
    site: Site,
    is_peel: bool,
    parent: Option<NodeId>,
}

impl<'a> Node<'a> {
    fn new(pattern: Pattern<'a>, question: Question, site: Site, parent: Option<NodeId>) -> Self {
        Self { pattern, question, arms: Vec::new(), misses: 0, site, is_peel: false, parent }
    }

    /// Whether it is a dispatch that meets more units than it has arms for.
    pub(super) fn is_open(&self) -> bool {
        self.misses > 0
    }

    /// Puts the most used arms first. An open dispatch loses those that are not worth their guards.
    fn order_arms(&mut self) {
        self.arms.sort_by_key(|arm| std::cmp::Reverse(arm.count));
        if self.is_open() {
            let visits = self.misses + self.arms.iter().map(|arm| arm.count).sum::<u32>();
            self.arms.retain(|arm| arm.count * RARE_ARM >= visits);
        }
    }
}

pub(super) struct Arm<'a> {
    pub(super) answer: Answer,
    /// How often the traces take it.
    pub(super) count: u32,
    pub(super) stretch: Stretch<'a>,
    /// `None` leaves the region.
    pub(super) target: Option<NodeId>,
    weight: usize,
}

#[derive(Default)]
struct Versions {
    nodes: Vec<NodeId>,
    /// How often a second time round a loop got a node, less the nodes that a later change cut off.
    peels: u32,
}

pub(super) struct Graph<'a, 'v> {
    pub(super) exprs: &'v Exprs<'a>,
    /// Includes nodes that the entry no longer reaches.
    pub(super) nodes: Vec<Node<'a>>,
    sites: FxHashMap<Site, Versions>,
    weight: usize,
    budget: usize,
    /// Whether the traces go on where the budget let it grow no further.
    pub(super) is_cut: bool,
    /// Whether a pattern was generalised in this walk, which drops the arms of its node.
    changed: bool,
    frozen: bool,
}

impl<'a, 'v> Graph<'a, 'v> {
    /// Returns `None` if the region would leave before any rule has fired.
    pub(super) fn explore(exprs: &'v Exprs<'a>, request: Request<'_>) -> Option<Self> {
        let kind = Kind::Closure(request.entry);
        let mut process = Process { head: exprs.variable(0, kind), pending: Vec::new(), far: None };
        let question = exprs.question(&mut process)?;
        let site = (request.entry, kind, std::mem::discriminant(&question));
        let pattern = Pattern::new(process, vec![kind]);
        let entry = Node::new(pattern, question, site, None);
        let (nodes, sites) = (vec![entry], FxHashMap::default());
        let mut graph = Self {
            exprs,
            nodes,
            sites,
            weight: 0,
            budget: request.budget,
            is_cut: false,
            changed: true,
            frozen: false,
        };
        for walk in 0.. {
            if !std::mem::take(&mut graph.changed) {
                break;
            }
            graph.frozen = walk == WALKS;
            for node in &mut graph.nodes {
                node.misses = 0;
                node.arms.iter_mut().for_each(|arm| arm.count = 0);
            }
            request.traces.iter().for_each(|trace| graph.walk(trace, request.entry));
        }
        graph.nodes.iter_mut().for_each(Node::order_arms);
        (!graph.nodes[ENTRY].arms.is_empty()).then_some(graph)
    }

    /// The nodes that the entry reaches, each after the one that it is first reached from.
    pub(super) fn reachable(&self) -> Vec<(NodeId, Option<(NodeId, usize)>)> {
        let mut seen = vec![false; self.nodes.len()];
        let (mut order, mut work) = (Vec::new(), vec![(ENTRY, None)]);
        while let Some((node, from)) = work.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                order.push((node, from));
                let arms = self.nodes[node].arms.iter().enumerate().rev();
                work.extend(arms.filter_map(|(at, arm)| Some((arm.target?, Some((node, at))))));
            }
        }
        order
    }

    /// Follows a trace, and takes it up again at the entry each time that it leaves the region.
    fn walk(&mut self, mut trace: &[Event], entry: UnitId) {
        while let Some(start) = trace.iter().position(|event| event.unit == entry) {
            trace = &trace[start..];
            let (mut node, before) = (Some(ENTRY), trace.len());
            while let Some(at) = node.filter(|_| !trace.is_empty()) {
                node = self.advance(at, &mut trace);
            }
            if trace.len() == before {
                trace = &trace[1..];
            }
        }
    }

    /// Takes the arm that the trace takes, after building it if need be.
    fn advance(&mut self, at: NodeId, trace: &mut &[Event]) -> Option<NodeId> {
        let node = &mut self.nodes[at];
        let answer = node.question.answer(trace[0]);
        if let Some(arm) = node.arms.iter_mut().find(|arm| arm.answer == answer) {
            arm.count += 1;
            *trace = trace.get(arm.stretch.events.len()..).unwrap_or_default();
            return arm.target;
        }
        if node.question == Question::Dispatch
            && (node.arms.len() == DISPATCH_ARMS || self.weight > self.budget)
        {
            node.misses += 1;
            self.is_cut |= self.weight > self.budget;
            return None;
        }
        let (pattern, units) = (&node.pattern, self.exprs.units);
        let fresh = pattern.kinds.len() as u16;
        let mut stretch =
            self.exprs.follow(&pattern.process, (node.question, answer), fresh, trace)?;
        *trace = &trace[stretch.events.len()..];
        let written = stretch.events.iter().rfind(|event| units.definition(event.unit).is_some());
        let place = written.map_or(node.site.0, |event| event.unit);
        let question = self.exprs.question(&mut stretch.process);
        let (process, weight) = (stretch.process.clone(), stretch.process.weight());
        node.arms.push(Arm { answer, count: 1, stretch, target: None, weight });
        self.weight += weight;
        let site = (place, process.head.kind(), std::mem::discriminant(&question?));
        self.arrive(at, site, &process)
    }

    /// Gives the last arm of `from`, which ends in `process`, a target.
    fn arrive(&mut self, from: NodeId, site: Site, process: &Process<'a>) -> Option<NodeId> {
        let own = Pattern::of(self.exprs, process);
        let peels = self.sites.entry(site).or_default().peels;
        let (version, pattern) = match self.choose(from, site, &own, process) {
            Some((version, common)) => (Some(version), common),
            None => (None, own),
        };
        let versions = &self.sites[&site].nodes;
        let same =
            versions.iter().copied().find(|&v| self.nodes[v].pattern.process == pattern.process);
        let replaced = version.filter(|&version| Some(version) != same && !self.frozen);
        let target = match (same, replaced) {
            (Some(same), _) => same,
            (None, Some(version)) => {
                self.nodes[version] = self.node(pattern, site, from);
                version
            }
            (None, None) if self.weight > self.budget => {
                self.is_cut = true;
                return None;
            }
            (None, None) => {
                self.weight += pattern.weight;
                let is_peel = self.sites[&site].peels > peels;
                self.nodes.push(Node { is_peel, ..self.node(pattern, site, from) });
                self.sites.entry(site).or_default().nodes.push(self.nodes.len() - 1);
                self.nodes.len() - 1
            }
        };
        // `from` has lost its arms if it is itself the node that was generalised.
        if let Some(arm) = self.nodes[from].arms.last_mut() {
            arm.target = Some(target);
        }
        if let Some(replaced) = replaced {
            self.redirect(replaced, target);
        }
        Some(target)
    }

    /// The node that `process` should share, with their common pattern; `None` for one of its own.
    fn choose(
        &mut self,
        from: NodeId,
        site: Site,
        own: &Pattern<'a>,
        process: &Process<'a>,
    ) -> Option<(NodeId, Pattern<'a>)> {
        let (nodes, versions) = (&self.nodes, self.sites.entry(site).or_default());
        if versions.nodes.is_empty()
            || versions.nodes.iter().any(|&v| nodes[v].pattern.process == own.process)
        {
            return None;
        }
        let loops: Vec<_> = std::iter::successors(Some(from), |&node| nodes[node].parent)
            .filter(|&v| v != ENTRY && nodes[v].site == site && nodes[v].pattern.grows_into(own))
            .collect();
        let has_room = versions.nodes.len() < VERSIONS;
        let must_share = !loops.is_empty() || !has_room;
        let (best, common) = (versions.nodes.iter())
            .filter(|&&v| must_share || nodes[v].pattern.resembles(own))
            .map(|&v| (v, Pattern::common(self.exprs, &nodes[v].pattern.process, process)))
            .filter(|(_, common)| must_share || common.resembles(own))
            .max_by_key(|(v, common)| (common.worth, std::cmp::Reverse(nodes[*v].pattern.worth)))?;
        // The first time round a loop knows less than the later ones, which need not suffer for it.
        let is_only_like = loops.iter().filter(|&&v| nodes[v].pattern.resembles(own)).eq([&best]);
        let is_akin = |&&v: &&NodeId| {
            let (a, b) = (&nodes[v].pattern, &nodes[best].pattern);
            a.grows_into(b) || b.grows_into(a)
        };
        let is_second_time = is_only_like
            || loops.iter().filter(is_akin).eq([&best])
            || (loops.len() == 1 && !common.resembles(own));
        if is_second_time && common.worth < own.worth && has_room && versions.peels < PEELS {
            versions.peels += 1;
            return None;
        }
        Some((best, common))
    }

    fn node(&self, pattern: Pattern<'a>, site: Site, parent: NodeId) -> Node<'a> {
        let question = self.exprs.question(&mut pattern.process.clone());
        let question = question.expect("the processes of a site have the same head");
        Node::new(pattern, question, site, Some(parent))
    }

    /// Leads the arms into `old` to `new`, and forgets the nodes that nothing reaches any more.
    fn redirect(&mut self, old: NodeId, new: NodeId) {
        self.changed = true;
        if old != new {
            let arms = self.nodes.iter_mut().flat_map(|node| &mut node.arms);
            arms.filter(|arm| arm.target == Some(old)).for_each(|arm| arm.target = Some(new));
        }
        let mut live = vec![false; self.nodes.len()];
        self.weight = 0;
        for (id, from) in self.reachable() {
            let node = &mut self.nodes[id];
            (live[id], node.parent) = (true, from.map(|(parent, _)| parent));
            self.weight +=
                node.pattern.weight + node.arms.iter().map(|arm| arm.weight).sum::<usize>();
        }
        for Versions { nodes, peels } in self.sites.values_mut() {
            let is_refunded = |&v: &NodeId| v != old && self.nodes[v].is_peel;
            *peels -= nodes.extract_if(.., |v| !live[*v]).filter(is_refunded).count() as u32;
        }
    }
}
