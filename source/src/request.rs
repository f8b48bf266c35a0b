//! What the user asks for.

use std::io::Read;
use std::path::PathBuf;

use lamc_coq::Binding;
use lamc_proofs::Method;

use crate::watch::Watch;

/// A witness to look for. [`prepare`](Self::prepare) turns it into what to run.
#[must_use]
pub struct Request {
    pub(crate) file: PathBuf,
    /// The name and the text of a source that is in no file.
    pub(crate) reader: Option<(String, Box<dyn Read + Send>)>,
    pub(crate) theorem: String,
    pub(crate) arguments: Vec<String>,
    pub(crate) method: Option<Method>,
    pub(crate) decide: Option<String>,
    pub(crate) refute: Option<String>,
    pub(crate) bindings: Vec<Binding>,
    pub(crate) watch: Watch,
}

impl Request {
    /// A witness of a theorem in a file of any [`Kind`](crate::Kind). In a script, `theorem` is the
    /// realizer: a name, or any term.
    pub fn new(file: impl Into<PathBuf>, theorem: &str) -> Self {
        Self {
            file: file.into(),
            reader: None,
            theorem: theorem.to_owned(),
            arguments: Vec::new(),
            method: None,
            decide: None,
            refute: None,
            bindings: Vec::new(),
            watch: Watch::default(),
        }
    }

    /// The same for a script or a proof that is in no file. `name` stands for it in errors.
    pub fn from_reader(name: &str, source: impl Read + Send + 'static, theorem: &str) -> Self {
        Self { reader: Some((name.to_owned(), Box::new(source))), ..Self::new("", theorem) }
    }

    /// Applies the theorem to one more argument. The kind of source tells how to read it: for a
    /// script or a proof file it is a [`Numeral`](crate::Numeral).
    pub fn argument(mut self, text: &str) -> Self {
        self.arguments.push(text.to_owned());
        self
    }

    /// Without it a theorem's statement tells the method, and a script's is [`Method::Sigma01`].
    pub fn method(mut self, method: Method) -> Self {
        self.method = Some(method);
        self
    }

    /// For a script: the text of `decide` in [`lamc_vm::Method::Decidable`].
    pub fn decide(mut self, term: &str) -> Self {
        self.decide = Some(term.to_owned());
        self
    }

    /// For a script: the text of `refute` in [`lamc_vm::Method::Decidable`] or the kamikaze.
    pub fn refute(mut self, term: &str) -> Self {
        self.refute = Some(term.to_owned());
        self
    }

    /// For a Coq file: adds to the load path.
    pub fn binding(mut self, binding: Binding) -> Self {
        self.bindings.push(binding);
        self
    }

    /// Bounds the work on the arguments and the premises, and the check of the witness.
    pub fn watch(mut self, watch: Watch) -> Self {
        self.watch = watch;
        self
    }
}
