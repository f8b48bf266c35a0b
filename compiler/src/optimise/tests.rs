//! The graph, on traces that are written out by hand.

use std::sync::Arc;

use bumpalo::Bump;

use super::graph::Graph;
use super::region::{Event, Request};
use super::step::Question;
use super::symbolic::Exprs;
use crate::builtin::Primitive;
use crate::bytecode::Kind;
use crate::diagnostic::Source;
use crate::scope::{Instruction, Scope};
use crate::syntax::{Command, load_source};
use crate::units::{UnitId, Units};

/// Every unit of a script, with its rule.
struct Program(Units);

impl Program {
    fn new(text: &str) -> Self {
        let (mut units, mut scope) = (Units::default(), Scope::default());
        let commands = load_source(Source { name: "test".into(), text: text.into() }).unwrap();
        let definitions = commands.iter().map(|command| match command {
            Command::Define(definition) => Arc::clone(definition),
            _ => panic!("only definitions are expected"),
        });
        definitions.clone().for_each(|it| scope.define(Instruction::Defined(it)));
        definitions.for_each(|it| _ = units.named(it.name.as_ref().unwrap(), &scope));
        let mut next = 0;
        while next < units.count() {
            units.prepare(UnitId(next as u32), &scope);
            next += 1;
        }
        Self(units)
    }

    /// Labels, with `+` after a test that holds.
    fn trace(&self, labels: &str, turns: usize) -> Vec<Event> {
        let event = |word: &str| {
            let units = || (0..self.0.count() as u32).map(UnitId);
            let unit = units().find(|&unit| self.0.label(unit) == word.trim_end_matches('+'));
            let known = || units().map(|unit| self.0.label(unit)).collect::<Vec<_>>();
            let unit = unit.unwrap_or_else(|| panic!("{word} is not among {:?}", known()));
            Event { unit, small: true, holds: word.ends_with('+') }
        };
        labels.split(' ').map(event).collect::<Vec<_>>().repeat(turns)
    }

    fn explore(&self, traces: &[Vec<Event>], budget: usize, check: impl FnOnce(&Graph<'_, '_>)) {
        let arena = Bump::new();
        let exprs = Exprs::new(&arena, &self.0);
        let entry = traces[0][0].unit;
        let request = Request { entry, traces, counting: false, budget, sealed: false };
        check(&Graph::explore(&exprs, request).unwrap());
    }
}

/// Each node's question, and the ranks of the nodes that its arms lead to.
fn outline(graph: &Graph<'_, '_>) -> Vec<(Question, Vec<Option<usize>>)> {
    let order = graph.reachable();
    let rank = |id| order.iter().position(|node| node.0 == id).unwrap();
    let nodes = order.iter().map(|&(id, _)| &graph.nodes[id]);
    nodes
        .map(|it| (it.question, it.arms.iter().map(|arm| arm.target.map(rank)).collect()))
        .collect()
}

const SUM: &str =
    r"Define sum n a = int_eq n 0 (stop a) (int_plus a n (\b int_pred n (\m sum m b))) ;;";
const TURN: &str = "sum int_eq sum.6 int_plus sum.9 int_pred sum.12";

#[test]
fn a_loop_is_peeled_once_and_then_knows_its_numerals_small() {
    let program = Program::new(SUM);
    program.explore(&[program.trace(TURN, 6)], 1000, |graph| {
        let turn = [Primitive::Eq, Primitive::Plus, Primitive::Pred].map(Question::Primitive);
        let questions = [Question::Grab(2)].into_iter().chain(turn).chain(turn);
        let targets = [1, 2, 3, 4, 5, 3].map(|target| vec![Some(target)]);
        assert_eq!(outline(graph), questions.zip(targets).collect::<Vec<_>>());
        let kinds = |rank: usize| &graph.nodes[graph.reachable()[rank].0].pattern.kinds;
        assert_eq!((&kinds(1)[..], &kinds(4)[..]), (&[Kind::Term; 2][..], &[Kind::Small; 2][..]));
        assert!(!graph.is_cut);
    });
}

#[test]
fn a_second_trace_adds_an_arm_and_the_commoner_comes_first() {
    let program = Program::new(SUM);
    let ending = program.trace("sum int_eq+ sum.7 stop", 1);
    program.explore(&[program.trace(TURN, 6), ending.clone(), ending], 1000, |graph| {
        let test = &graph.nodes[graph.reachable()[1].0];
        let arms: Vec<_> = test.arms.iter().map(|arm| (arm.count, arm.target.is_some())).collect();
        assert_eq!(arms, [(2, false), (1, true)]);
    });
}

#[test]
fn a_small_budget_cuts_the_graph() {
    let program = Program::new(SUM);
    program.explore(&[program.trace(TURN, 6)], 20, |graph| {
        let outline = outline(graph);
        assert!(graph.is_cut && outline.len() < 4);
        assert_eq!(outline.last().unwrap().1, [None]);
    });
}

#[test]
fn a_dispatch_with_many_targets_keeps_some_and_is_open() {
    let leaves: String = (0..12).map(|i| format!("Define f{i} = stop ;;")).collect();
    let program = Program::new(&format!("Define call f = f ;; {leaves}"));
    let traces: Vec<_> = (0..12).map(|i| program.trace(&format!("call f{i} stop"), 1)).collect();
    program.explore(&traces, 1000, |graph| {
        let dispatch = &graph.nodes[graph.reachable()[1].0];
        assert_eq!((dispatch.question, dispatch.arms.len()), (Question::Dispatch, 8));
        assert!(dispatch.is_open() && !graph.is_cut);
    });
}

#[test]
fn a_dispatch_whose_targets_are_all_rare_keeps_none() {
    let leaves: String = (0..100).map(|i| format!("Define f{i} = stop ;;")).collect();
    let program = Program::new(&format!("Define call f = f ;; {leaves}"));
    let traces: Vec<_> = (0..100).map(|i| program.trace(&format!("call f{i} stop"), 1)).collect();
    program.explore(&traces, 1000, |graph| {
        assert_eq!(outline(graph)[1..], [(Question::Dispatch, vec![])]);
    });
}

#[test]
fn a_loop_that_backtracks_to_one_point_reads_its_stack_once() {
    let program = Program::new(r"Define again k = k (\f f k) ;; Define pass k = again k ;;");
    let trace = program.trace("again continuation again.7 pass", 60);
    program.explore(&[trace], 10_000, |graph| {
        let outline = outline(graph);
        let (last, (_, targets)) = outline.iter().enumerate().next_back().unwrap();
        assert_eq!((outline[last].0, &targets[..]), (Question::None, &[Some(last)][..]));
    });
}

#[test]
fn a_closure_that_grows_at_each_turn_is_forgotten() {
    let program = Program::new(r"Define wrap n k = int_pred n (\m wrap m (k k)) ;;");
    program.explore(&[program.trace("wrap int_pred wrap.6", 40)], 10_000, |graph| {
        let outline = outline(graph);
        assert!(outline.len() <= 4 && !graph.is_cut, "{outline:?}");
        assert!(outline.last().unwrap().1[0].is_some(), "{outline:?}");
    });
}
