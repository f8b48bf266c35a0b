//! Random programs.
//!
//! A random term gets stuck within a few steps, so these are typed, with a rare deliberate mistake.
//! The base type is that of a *computation*: a term `t` such that `t k` gives a numeral to `k`.

use std::rc::Rc;

/// Decisions, drawn from bytes. When those run out, every decision is the simplest.
pub(super) struct Choices<'a>(std::slice::Iter<'a, u8>);

impl<'a> Choices<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self(bytes.iter())
    }

    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.0.next().map_or(0, |&byte| usize::from(byte) % bound)
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }
}

#[derive(Clone, PartialEq)]
enum Type {
    Numeral,
    Text,
    Computation,
    /// `\nil\cons …`, where both lead to computations.
    List,
    Function(Rc<Type>, Rc<Type>),
    /// A continuation that takes this type. Its application has every type.
    Escape(Rc<Type>),
}

use Type::{Computation, Escape, Function, List, Numeral, Text};

fn function(parameters: &[Type], result: Type) -> Type {
    parameters
        .iter()
        .rfold(result, |result, parameter| Function(parameter.clone().into(), result.into()))
}

/// Both sides of every border between small and large numerals, and of their squares.
const BORDERS: [&str; 14] = [
    "4611686018427387903",
    "4611686018427387904",
    "4611686018427387880",
    "-4611686018427387904",
    "-4611686018427387905",
    "-4611686018427387880",
    "2305843009213693952",
    "9223372036854775807",
    "-9223372036854775808",
    "18446744073709551616",
    "2147483648",
    "-2147483648",
    "4294967296",
    "1073741827",
];

const PRELUDE: &str = r"Define nil n c = n ;;
Define cons h t n c = c h t ;;
Define Y = (\y\z z (y y z)) (\y\z z (y y z)) ;;
";

/// Some definitions, and one `Eval`.
pub(super) fn script(choices: &mut Choices<'_>) -> String {
    let mut generator = Generator { choices, scope: Vec::new(), names: 0 };
    let mut text = PRELUDE.to_owned();
    for _ in 0..generator.choices.below(4) {
        text += &generator.definition();
    }
    let rounds = generator.choices.pick(&[30, 1, 8, 100, 400]);
    let body = generator.under(&[Numeral], &Computation, 5);
    let round = format!("\\i\\r r (\\a ({body}) i (\\b int_minus b a))");
    let end = generator.choices.pick(&[
        "stop",
        r"\v stop v (\x v) 7",
        r"\v callcc (\k stop k v)",
        r"\v\w v",
    ]);
    text + &format!("Eval rec (\\k k 0) ({round}) {rounds} ; {end} ;;\n")
}

struct Generator<'a, 'b> {
    choices: &'a mut Choices<'b>,
    /// What may be used: a name, or a recursive call with its first argument.
    scope: Vec<(String, Type)>,
    names: usize,
}

impl Generator<'_, '_> {
    /// A definition that may call itself on a smaller first argument.
    fn definition(&mut self) -> String {
        let (name, outer) = (format!("d{}", self.scope.len()), self.scope.len());
        let types: Vec<_> = (0..self.choices.below(4)).map(|_| self.any_type(2)).collect();
        let own = function(&types, Computation);
        let taken = self.choices.below(types.len() + 1);
        let (fuel, rest) = (self.bind(Numeral), function(&types[taken..], Computation));
        let parameters: Vec<_> = types[..taken].iter().map(|of| self.bind(of.clone())).collect();
        let base = self.term(&rest, 2);
        let smaller = self.bind(Numeral);
        self.scope.extend(std::iter::repeat_n((format!("({name} {smaller})"), own.clone()), 4));
        let step = self.term(&rest, 4);
        self.scope.truncate(outer);
        let depth = self.choices.pick(&[3, 1, 6, 40]);
        self.scope.push((format!("({name} {depth})"), own));
        let parameters = parameters.join(" ");
        format!(
            "Define {name} {fuel} {parameters} = int_le {fuel} 0 {base} (int_pred {fuel} (\\{smaller} {step})) ;;\n"
        )
    }

    fn any_type(&mut self, depth: usize) -> Type {
        match self.choices.below(if depth == 0 { 7 } else { 10 }) {
            0..=2 => Numeral,
            3 | 4 => Computation,
            5 => List,
            6 => Text,
            _ => function(
                &[self.any_type(depth - 1), self.any_type(0)][..1 + self.choices.below(2)],
                Computation,
            ),
        }
    }

    fn bind(&mut self, of: Type) -> String {
        self.names += 1;
        self.scope.push((format!("x{}", self.names), of));
        format!("x{}", self.names)
    }

    /// `\x… body`
    fn under(&mut self, parameters: &[Type], result: &Type, depth: usize) -> String {
        let outer = self.scope.len();
        let binders: String =
            parameters.iter().map(|of| format!("\\{} ", self.bind(of.clone()))).collect();
        let body = self.term(result, depth);
        self.scope.truncate(outer);
        format!("({binders}{body})")
    }

    fn variable(&mut self, of: &Type) -> Option<String> {
        let names: Vec<_> =
            self.scope.iter().rev().filter(|entry| entry.1 == *of).map(|entry| &entry.0).collect();
        (!names.is_empty() && !self.choices.one_in(5)).then(|| self.choices.pick(&names).clone())
    }

    fn literal(&mut self) -> String {
        match self.choices.below(8) {
            7 => self.choices.pick(&BORDERS).into(),
            6 => format!("-{}", 1 + self.choices.below(9)),
            _ => (1 + self.choices.below(9)).to_string(),
        }
    }

    fn numeral(&mut self) -> String {
        self.term(&Numeral, 0)
    }

    /// An atom, or a term in parentheses.
    fn term(&mut self, of: &Type, depth: usize) -> String {
        if self.choices.one_in(256) && self.choices.one_in(2) {
            let wrong = self.any_type(1);
            return self.term(&wrong, depth);
        }
        if depth == 0 || matches!(of, Numeral | Text) {
            return self.variable(of).unwrap_or_else(|| self.introduction(of, 0));
        }
        let depth = depth - 1;
        match self.choices.below(24) {
            0 | 1 => self.introduction(of, depth),
            2..=7 => self.elimination(of, depth),
            8..=10 => {
                let (operation, then) = (self.operation(), self.under(&[Numeral], of, depth));
                format!("({operation} {then})")
            }
            11..=13 => format!(
                "({} {})",
                self.term(&Computation, depth),
                self.under(&[Numeral], of, depth)
            ),
            14..=16 => {
                format!("({} {} {})", self.test(), self.term(of, depth), self.term(of, depth))
            }
            17 | 18 => format!("(callcc {})", self.under(&[Escape(of.clone().into())], of, depth)),
            19 => {
                let bound = self.any_type(1);
                format!(
                    "({} {})",
                    self.under(std::slice::from_ref(&bound), of, depth),
                    self.term(&bound, depth)
                )
            }
            20 => {
                let (zero, step) =
                    (self.term(of, depth), self.under(&[Numeral, of.clone()], of, depth));
                format!("(int_mod {} 5 (rec {zero} {step}))", self.numeral())
            }
            21 => format!(
                "({} {} {})",
                self.term(&List, depth),
                self.term(of, depth),
                self.under(&[Numeral, List], of, depth)
            ),
            _ => self.rarity(of, depth),
        }
    }

    fn introduction(&mut self, of: &Type, depth: usize) -> String {
        match of {
            Numeral => self.literal(),
            Text => self.choices.pick(&[r#""""#, r#""a""#, r#""λc""#, r#""q\"\n""#]).into(),
            Computation if self.choices.one_in(2) => format!("({})", self.operation()),
            Computation => format!("(\\k k {})", self.numeral()),
            List if depth == 0 => "nil".into(),
            List => format!("(cons {} {})", self.numeral(), self.term(&List, depth)),
            Function(parameter, result) => self.under(&[(**parameter).clone()], result, depth),
            Escape(_) => "stop".into(),
        }
    }

    /// Applies something in scope, if anything there can lead to the type.
    fn elimination(&mut self, of: &Type, depth: usize) -> String {
        let arguments = |mut head: &Type| {
            let mut arguments = Vec::new();
            while head != of {
                match head {
                    Function(parameter, result) => {
                        arguments.push((**parameter).clone());
                        head = result;
                    }
                    Escape(taken) => return Some(vec![(**taken).clone()]),
                    _ => return None,
                }
            }
            Some(arguments)
        };
        let usable = self
            .scope
            .iter()
            .rev()
            .filter_map(|(name, head)| Some((name.clone(), arguments(head)?)));
        let usable: Vec<_> = usable.collect();
        if usable.is_empty() {
            return self.introduction(of, depth);
        }
        let (head, arguments) = self.choices.pick(&usable);
        let arguments: String =
            arguments.iter().map(|of| format!(" {}", self.term(of, depth))).collect();
        format!("({head}{arguments})")
    }

    /// A computation. Products and quotients mostly take a literal, so that numerals grow slowly.
    fn operation(&mut self) -> String {
        let (n, m, literal) = (self.numeral(), self.numeral(), self.literal());
        match self.choices.below(14) {
            0 | 1 => format!("int_plus {n} {m}"),
            2 | 3 => format!("int_minus {n} {m}"),
            4 => format!("int_succ {n}"),
            5 => format!("int_pred {n}"),
            6 => format!("int_mult {n} {literal}"),
            7 => format!("int_mod {n} 5000000000 (int_mult {m})"),
            8 => format!("int_div {n} {literal}"),
            9 | 10 => format!("int_mod {n} {literal}"),
            11 => format!(
                "int_eq {m} 0 (int_mult {literal} {n}) ({} {n} {m})",
                self.choices.pick(&["int_div", "int_mod"])
            ),
            12 => format!(
                "int_lt {n} {} (int_minus 0 {n}) (s {n})",
                self.choices.pick(&[0, 0, 0, -1])
            ),
            _ => format!("string_length {}", self.term(&Text, 0)),
        }
    }

    fn test(&mut self) -> String {
        match self.choices.below(8) {
            7 => format!("string_eq {} {}", self.term(&Text, 0), self.term(&Text, 0)),
            5 | 6 => format!("int_mod {} {} (int_eq 0)", self.numeral(), 2 + self.choices.below(6)),
            _ => format!(
                "{} {} {}",
                self.choices.pick(&["int_le", "int_lt", "int_eq"]),
                self.numeral(),
                self.numeral()
            ),
        }
    }

    fn rarity(&mut self, of: &Type, depth: usize) -> String {
        match self.choices.below(9) {
            0 | 1 => format!("(print {} {})", self.numeral(), self.term(of, depth)),
            2 => format!("(print {} {})", self.term(&Text, 0), self.term(of, depth)),
            3 => format!("(quote {})", self.under(&[Numeral], of, depth)),
            4 => format!("(string_of_int {} {})", self.numeral(), self.under(&[Text], of, depth)),
            5 => {
                let (text, more) = (self.term(&Text, 0), self.introduction(&Text, 0));
                let then = self.under(&[Text], of, depth);
                format!(
                    "(string_concat {text} {more} (\\t string_concat \"é\" t (\\u string_sub u 0 1 (\\_ {then} t))))"
                )
            }
            6 => format!("(Y {})", self.under(std::slice::from_ref(of), of, depth)),
            7 => {
                let (base, step) =
                    (self.term(of, depth), self.under(&[Numeral, of.clone()], of, depth));
                format!("(Y (\\go\\n int_le n 0 {base} (int_pred n (\\m {step} m (go m)))) 5)")
            }
            _ => self.wide(of, depth),
        }
    }

    /// Closures with too many variables to be flat.
    fn wide(&mut self, of: &Type, depth: usize) -> String {
        let count = 30 + self.choices.below(50);
        let mut text = format!("(int_succ {} (\\w0 ", self.numeral());
        text.extend((1..count).map(|i| format!("int_plus w{} {i} (\\w{i} ", i - 1)));
        text += "int_succ w0 (\\t ";
        text.extend((1..count).map(|i| format!("int_minus w{i} t (\\t ")));
        format!("{text}{} t{}", self.under(&[Numeral], of, depth), ")".repeat(2 * count + 1))
    }
}
