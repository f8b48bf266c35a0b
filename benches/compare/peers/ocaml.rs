//! OCaml with Zarith: as a target for ocamlopt, and as an interpreter on heap-linked stacks.

use std::fmt::Write;

use lamc_compiler::builtin::Builtin;
use lamc_compiler::term::{Definition, Level, Node};

use super::translate::Language;
use super::{Global, Program, operator};

pub(super) struct Ocaml;

pub(super) const BUILD: &str =
    "ocamlfind ocamlopt -w -a -O3 -unsafe -inline 200 -package zarith -linkpkg main.ml -o main";

const PRELUDE: &str = "
let () = Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; space_overhead = 200 }
type stack = { top : Obj.t; rest : stack }
external word : Obj.t -> int = \"%identity\"
external wide : Obj.t -> Z.t = \"%identity\"
let[@inline] words a b = Obj.is_int a && Obj.is_int b
let[@inline] plus a b =
  let r = word a + word b in
  if words a b && (r lxor word a) land (r lxor word b) >= 0 then Obj.repr r else Obj.repr (Z.add (wide a) (wide b))
let[@inline] minus a b =
  let r = word a - word b in
  if words a b && (word a lxor word b) land (r lxor word a) >= 0 then Obj.repr r else Obj.repr (Z.sub (wide a) (wide b))
let[@inline] times a b =
  if words a b && (word a lor word b) lsr 31 = 0 then Obj.repr (word a * word b) else Obj.repr (Z.mul (wide a) (wide b))
let[@inline] quotient_down a b =
  if words a b && word a >= 0 && word b > 0 then Obj.repr (word a / word b) else Obj.repr (Z.fdiv (wide a) (wide b))
let modulo a b = if Z.sign b > 0 then Z.erem a b else Z.neg (Z.erem (Z.neg a) b)
let[@inline] remainder_down a b =
  if words a b && word a >= 0 && word b > 0 then Obj.repr (word a mod word b) else Obj.repr (modulo (wide a) (wide b))
let[@inline] at_most a b = if words a b then word a <= word b else Z.leq (wide a) (wide b)
let[@inline] below a b = if words a b then word a < word b else Z.lt (wide a) (wide b)
let[@inline] same a b = if words a b then word a = word b else Z.equal (wide a) (wide b)
let rec first () = ()
";

impl Language for Ocaml {
    const EMPTY: &str = "(Obj.magic 0 : stack)";

    fn numeral(&self, digits: &str) -> String {
        match digits.parse::<i64>() {
            Ok(n) if n.checked_mul(2).is_some() => format!("(Obj.repr ({n}))"),
            _ => format!("(Obj.repr (Z.of_string \"{digits}\"))"),
        }
    }

    fn closure(&self, stack: &str, body: &str) -> String {
        format!("(Obj.repr (fun ({stack} : stack) -> ({body} : unit)))")
    }

    fn bind(&self, name: &str, value: &str, body: &str) -> String {
        format!("(let {name} = {value} in {body})")
    }

    fn push(&self, top: &str, below: &str) -> String {
        format!("{{ top = {top}; rest = {below} }}")
    }

    fn pop(&self, top: &str, below: &str, stack: &str, body: &str) -> String {
        format!("(let {{ top = {top}; rest = {below} }} = {stack} in {body})")
    }

    fn enter(&self, closure: &str, stack: &str) -> String {
        format!("((Obj.obj {closure} : stack -> unit) {stack})")
    }

    fn branch(&self, condition: &str, yes: &str, no: &str) -> String {
        format!("(if {condition} then {yes} else {no})")
    }

    fn stop(&self, stack: &str) -> String {
        format!("(print_endline (Z.to_string (wide {stack}.top)))")
    }

    fn function(&self, name: &str, parameters: &str, body: &str) -> String {
        format!("and {name} {parameters} = {body}\n")
    }

    fn file(&self, functions: &str, main: &str) -> String {
        format!("{PRELUDE}{functions}let () = {main}\n")
    }
}

/// Krivine's machine, as the paper describes its `jivaro`. It reads the output of [`prefix_form`].
pub(super) const INTERPRETER: &str = r#"
type term =
  | Variable of int | Lambda of term | Apply of term * term | Push of term * int
  | Numeral of Z.t | Defined of definition | Saved | Callcc | Rec | Stop
  | Unary of (Z.t -> Z.t) | Binary of (Z.t -> Z.t -> Z.t) | Test of (Z.t -> Z.t -> bool)
and definition = { mutable arity : int; mutable body : term }
type closure = { code : term; scope : closure list }

let stuck () = failwith "stuck"
let rec find scope index = match scope with
  | value :: outer -> if index = 0 then value else find outer (index - 1)
  | [] -> stuck ()
let number = function { code = Numeral n } -> n | _ -> stuck ()
let numeral n = { code = Numeral n; scope = [] }
let again = Push (Push (Push (Rec, 0), 1), 2)

let rec step code scope stack = match code, stack with
  | Push (f, index), _ -> step f scope (find scope index :: stack)
  | Apply (f, code), _ -> step f scope ({ code; scope } :: stack)
  | Variable index, _ -> jump (find scope index) stack
  | Lambda body, top :: rest -> step body (top :: scope) rest
  | Defined d, _ -> call d.body d.arity [] stack
  | Saved, top :: _ -> jump top scope
  | Callcc, top :: rest -> jump top ({ code = Saved; scope = rest } :: rest)
  | Unary f, a :: k :: rest -> jump k (numeral (f (number a)) :: rest)
  | Binary f, a :: b :: k :: rest -> jump k (numeral (f (number a) (number b)) :: rest)
  | Test f, a :: b :: yes :: no :: rest -> jump (if f (number a) (number b) then yes else no) rest
  | Rec, u :: v :: n :: rest ->
    if Z.sign (number n) = 0 then jump u rest
    else let m = numeral (Z.pred (number n)) in jump v (m :: { code = again; scope = [u; v; m] } :: rest)
  | Stop, top :: _ -> print_endline (Z.to_string (number top))
  | _ -> stuck ()
and jump closure stack = step closure.code closure.scope stack
and call body missing scope stack = match missing, stack with
  | 0, _ -> step body scope stack
  | _, top :: rest -> call body (missing - 1) (top :: scope) rest
  | _ -> stuck ()

let () = Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; space_overhead = 200 }
let channel = open_in Sys.argv.(1)
let token () = input_line channel
let integer () = int_of_string (token ())
let definitions = Array.init (integer ()) (fun _ -> { arity = 0; body = Stop })
let rec term () = match token () with
  | "v" -> Variable (integer ()) | "l" -> Lambda (term ()) | "d" -> Defined definitions.(integer ())
  | "n" -> Numeral (Z.of_string (token ()))
  | "a" -> let f = term () in (match term () with Variable index -> Push (f, index) | a -> Apply (f, a))
  | "callcc" -> Callcc | "rec" -> Rec | "stop" -> Stop
  | "plus1" -> Unary Z.succ | "minus1" -> Unary Z.pred
  | "plus2" -> Binary Z.add | "minus2" -> Binary Z.sub | "times2" -> Binary Z.mul
  | "quotient_down2" -> Binary Z.fdiv
  | "remainder_down2" -> Binary (fun a b -> if Z.sign b > 0 then Z.erem a b else Z.neg (Z.erem (Z.neg a) b))
  | "at_most2" -> Test Z.leq | "below2" -> Test Z.lt | _ -> Test Z.equal
let () =
  Array.iter (fun d -> d.arity <- integer (); d.body <- term ()) definitions;
  ignore (integer ());
  step (term ()) [] []
"#;

/// The number of definitions, then the arity and body of each and of the `Eval`, a token to a line.
pub(super) fn prefix_form(program: &Program) -> String {
    let names: Vec<_> = program.definitions.keys().map(String::as_str).collect();
    let mut text = format!("{}\n", names.len());
    program.terms().for_each(|term| write_term(term, program, &names, &mut text));
    text
}

fn write_term(term: &Definition, program: &Program, names: &[&str], text: &mut String) {
    let _ = writeln!(text, "{}", term.parameters.len());
    let mut work = vec![(term.root(), term.parameters.len() as Level)];
    while let Some((node, depth)) = work.pop() {
        let _ = match (term[node], program.instruction(term, node)) {
            (_, Some(Global::Defined(name, _))) => {
                writeln!(text, "d\n{}", names.partition_point(|&other| other < name))
            }
            (_, Some(Global::Builtin(Builtin::Primitive(p)))) => {
                writeln!(text, "{}{}", operator(p), p.operands().len())
            }
            (_, Some(Global::Builtin(builtin))) => writeln!(text, "{}", builtin.name()),
            (Node::Variable(level), _) => writeln!(text, "v\n{}", depth - 1 - level),
            (Node::Datum(index), _) => writeln!(text, "n\n{}", term.data[index as usize].borrow()),
            (Node::Lambda(_, _, body), _) => {
                work.push((body, depth + 1));
                writeln!(text, "l")
            }
            (Node::Apply(function, argument), _) => {
                work.extend([(argument, depth), (function, depth)]);
                writeln!(text, "a")
            }
            _ => unreachable!("every name is defined"),
        };
    }
}
