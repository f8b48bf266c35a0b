//! Scripts. They state nothing, so the user supplies the terms of a method, and no witness is
//! checked.

use std::sync::Arc;

use lamc_frontend::Definitions;
use lamc_proofs::Method;
use lamc_vm::Term;

use crate::error::{Error, Result};
use crate::extraction::Extraction;
use crate::input::Input;
use crate::numeral::{self, Numeral};
use crate::request::Request;

pub(crate) fn prepare(
    request: Request,
    input: &Input,
    numerals: Vec<Numeral>,
) -> Result<Extraction> {
    let method = request.method.unwrap_or(Method::Sigma01);
    let driver = driver(method, &request)?;
    let script = input.script()?;
    let realizer = Term::parse(&request.theorem)?;
    let arguments = numeral::values(numerals, &request.watch)?;
    Ok(Extraction {
        files: script.files().map(Into::into).collect(),
        definitions: Arc::new(Definitions::new(script)),
        realizer: arguments.into_iter().fold(realizer, Term::apply),
        driver,
        method,
        is_certified: method.certifies(),
        warnings: Vec::new(),
        emitted: None,
        names: Vec::new(),
        legend: None,
        check: None,
    })
}

fn driver(method: Method, request: &Request) -> Result<lamc_vm::Method> {
    let parse = |text: &Option<String>| text.as_deref().map(Term::parse).transpose();
    let conflict = |message: &str| Err(Error::Conflict(message.into()));
    match (method, parse(&request.decide)?, parse(&request.refute)?) {
        (Method::Sigma01, None, None) => Ok(lamc_vm::Method::Sigma01),
        (Method::Naive, None, None) => Ok(lamc_vm::Method::Naive),
        (Method::Decidable, Some(decide), Some(refute)) => {
            Ok(lamc_vm::Method::Decidable { decide, refute })
        }
        (Method::Kamikaze, None, Some(refute)) => Ok(lamc_vm::Method::Kamikaze { refute }),
        (Method::Friedman, ..) => conflict("--method friedman needs a proof file"),
        (Method::Decidable, ..) => conflict("--method decidable needs --decide and --refute"),
        (Method::Kamikaze, None, None) => conflict("--method kamikaze needs --refute"),
        (_, Some(_), _) => {
            conflict(&format!("--decide is for --method decidable, and the method is {method}"))
        }
        (_, None, Some(_)) => conflict(&format!(
            "--refute is for --method decidable or kamikaze, and the method is {method}"
        )),
    }
}
