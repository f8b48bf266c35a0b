//! Large scripts, each with its answer.
//!
//! Large real programs spread their time over thousands of closures, and keep their data as λ-terms.
//! So do these. Each answer is computed here, by the same algorithm in Rust.

/// Gives the text of a script, and its answer.
type Generator = fn() -> (String, usize);

pub(crate) const SCRIPTS: [(&str, Generator); 5] = [
    ("blocks", || blocks(300, 3_000_000)),
    // So large that few closures run often enough to be worth optimising.
    ("lukewarm", || blocks(1600, 1_000_000)),
    ("table", || table(12, 2_000_000)),
    ("literal_list", || literal_list(2000, 25_000)),
    ("bits", || bits(20_000)),
];

const MULTIPLIER: usize = 48_271;
const MODULUS: usize = 2_147_483_647;
const BOOLEANS: &str = "Define T = \\x\\y x ;; Define F = \\x\\y y ;;\n";

/// Lehmer's generator, which the scripts also run themselves.
struct Random(usize);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0 * MULTIPLIER % MODULUS;
        self.0 % bound
    }
}

const REGISTERS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];

/// Tests three registers, sets one to a constant and one by the toss of a coin, and jumps.
struct Block {
    tested: [usize; 3],
    target: usize,
    tossed: usize,
    /// For each outcome of the tests, read as a binary number: the constant, and the next block.
    arms: [(bool, usize); 8],
}

impl Block {
    fn new(random: &mut Random, blocks: usize) -> Self {
        let mut untested: Vec<_> = (0..REGISTERS.len()).collect();
        let tested = [(); 3].map(|()| untested.remove(random.below(untested.len())));
        let target = random.below(REGISTERS.len());
        let tossed = if tested[2] == target { tested[0] } else { tested[2] };
        let arms = [(); 8].map(|()| (random.below(2) == 1, random.below(blocks)));
        Self { tested, target, tossed, arms }
    }

    /// The term that is left after `tests` tests have given the outcome `arm`.
    fn branch(&self, tests: usize, arm: usize) -> String {
        if let Some(&register) = self.tested.get(tests) {
            let [yes, no] = [1, 0].map(|bit| self.branch(tests + 1, 2 * arm + bit));
            return format!("({} {yes} {no})", REGISTERS[register]);
        }
        let (constant, next) = self.arms[arm];
        let mut registers = REGISTERS;
        registers[self.target] = if constant { "T" } else { "F" };
        registers[self.tossed] = "p";
        format!("(B{next} m q {})", registers.join(" "))
    }
}

/// A register program on eight Church booleans, each of whose blocks branches on the data.
fn blocks(count: usize, turns: usize) -> (String, usize) {
    const HEADS: usize = 1 << 30;
    let mut random = Random(7);
    let blocks: Vec<_> = (0..count).map(|_| Block::new(&mut random, count)).collect();

    let mut text = format!(
        r"{BOOLEANS}Define coin w k = int_mult w {MULTIPLIER} (\u int_mod u {MODULUS} (\q
  int_lt q {HEADS} (k q T) (k q F))) ;;
"
    );
    for (index, block) in blocks.iter().enumerate() {
        let (registers, branch) = (REGISTERS.join(" "), block.branch(0, 0));
        text += &format!(
            r"Define B{index} n w {registers} =
  int_eq n 0 (stop {index}) (int_pred n (\m coin w (\q\p {branch}))) ;;
"
        );
    }
    text += &format!("Eval B0 {turns} 1 T F T F T F T F ;;\n");

    let (mut at, mut coin) = (0, Random(1));
    let mut registers = [true, false, true, false, true, false, true, false];
    for _ in 0..turns {
        let block = &blocks[at];
        let [x, y, z] = block.tested.map(|register| usize::from(registers[register]));
        (registers[block.target], at) = block.arms[4 * x + 2 * y + z];
        registers[block.tossed] = coin.below(MODULUS) < HEADS;
    }
    (text, at)
}

/// A binary tree of pairs, each leaf with code of its own, read at random addresses.
fn table(depth: usize, turns: usize) -> (String, usize) {
    /// The lowest bit of an address chooses first.
    fn tree(leaves: &[usize], address: usize, bit: usize) -> String {
        if bit == leaves.len() {
            return format!(r"(\a\k int_plus a {} k)", leaves[address]);
        }
        let [left, right] = [address, address + bit].map(|address| tree(leaves, address, 2 * bit));
        format!(r"(\z z {left} {right})")
    }

    let mut random = Random(2);
    let leaves: Vec<_> = (0..1 << depth).map(|_| random.below(1000)).collect();
    let tree = tree(&leaves, 0, 1);
    let text = format!(
        r"Define table = {tree} ;;
Define find t d w k = int_eq d 0 (k t) (t (\l\r int_pred d (\e int_div w 2 (\v int_mod w 2 (\b
  int_eq b 0 (find l e v k) (find r e v k)))))) ;;
Define go n w a = int_eq n 0 (stop a) (int_pred n (\m
  int_mult w {MULTIPLIER} (\u int_mod u {MODULUS} (\q find table {depth} q (\f f a (go m q)))))) ;;
Eval go {turns} 1 0 ;;
"
    );
    let mut addresses = Random(1);
    (text, (0..turns).map(|_| leaves[addresses.below(leaves.len())]).sum())
}

/// A list written out as nested pairs, and summed again and again.
fn literal_list(length: usize, turns: usize) -> (String, usize) {
    let mut random = Random(3);
    let items: Vec<_> = (0..length).map(|_| random.below(1000)).collect();
    let cells: String = items.iter().map(|item| format!(r"(\c\n c {item} ")).collect();
    let closing = ")".repeat(length);
    let text = format!(
        r"Define list = {cells}(\c\n n){closing} ;;
Define sum l a k = l (\h\t int_plus a h (\b sum t b k)) (k a) ;;
Define go n a = int_eq n 0 (stop a) (int_pred n (\m sum list a (go m))) ;;
Eval go {turns} 0 ;;
"
    );
    (text, turns * items.iter().sum::<usize>())
}

/// Arithmetic on lists of 24 booleans: small but branchy, and over soon, so that compiling counts.
fn bits(turns: usize) -> (String, usize) {
    const WIDTH: usize = 24;
    let (mut a, mut b, mut c) = (1_234_567, 7_654_321, 424_242);
    let text = format!(
        r"{BOOLEANS}Define nil = \c\n n ;; Define cons h t = \c\n c h t ;;
Define bits w n k = int_eq w 0 (k nil) (int_pred w (\v int_div n 2 (\m bits v m (\t
  int_mod n 2 (\b int_eq b 0 (k (cons F t)) (k (cons T t))))))) ;;
Define value l k = l (\h\t value t (\v int_mult v 2 (\d h (int_succ d k) (k d)))) (k 0) ;;
Define add a b c k = a (\x\r b (\y\u
  (\q x (y (c (q T T) (q F T)) (c (q F T) (q T F))) (y (c (q F T) (q T F)) (c (q T F) (q F F))))
  (\o\d add r u d (\t k (cons o t)))) (k nil)) (k nil) ;;
Define xor a b k = a (\x\r b (\y\u
  xor r u (\t x (y (k (cons F t)) (k (cons T t))) (k (cons y t)))) (k nil)) (k nil) ;;
Define and a b k = a (\x\r b (\y\u
  and r u (\t x (k (cons y t)) (k (cons F t)))) (k nil)) (k nil) ;;
Define snoc l x k = l (\h\t snoc t x (\u k (cons h u))) (k (cons x nil)) ;;
Define rot l k = l (\h\t snoc t h k) (k nil) ;;
Define less a b r k = a (\x\p b (\y\u
  x (y (less p u r k) (less p u F k)) (y (less p u T k) (less p u r k))) (k r)) (k r) ;;
Define go n a b c = int_eq n 0 (value a stop) (int_pred n (\m less a b F (\l
  l (add a c T (\d rot b (\e xor e d (\f go m f c d))))
    (and a c (\d add d b T (\e rot a (\f go m c e f))))))) ;;
Eval bits {WIDTH} {a} (\a bits {WIDTH} {b} (\b bits {WIDTH} {c} (\c go {turns} a b c))) ;;
"
    );
    let add = |x: usize, y: usize| (x + y + 1) % (1 << WIDTH);
    let rotate = |x: usize| (x >> 1) | ((x & 1) << (WIDTH - 1));
    for _ in 0..turns {
        (a, b, c) = match a < b {
            true => (rotate(b) ^ add(a, c), c, add(a, c)),
            false => (c, add(a & c, b), rotate(a)),
        };
    }
    (text, a)
}
