//! What needs no C compiler. `tests/api.c` exercises the header: `make -C examples/c test` runs that.

use std::path::Path;

#[test]
fn the_header_is_what_the_sources_generate() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let bindings = cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap();
    let (mut generated, path) = (Vec::new(), folder.join("include/lamc.h"));
    bindings.write(&mut generated);
    if std::env::var_os("LAMC_WRITE_HEADER").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert!(
        std::fs::read(path).unwrap() == generated,
        "lamc.h is stale: run this test with LAMC_WRITE_HEADER=1"
    );
}

#[test]
fn a_numeral_of_a_million_digits_is_exact_and_other_spellings_are_refused() {
    use crate::boundary::numeral;

    let power = lamc_vm::BigInt::from(10).pow(1_000_000);
    assert!(numeral(&format!("-{}", "9".repeat(1_000_000))).ok() == Some(1 - power));
    for text in ["", "-", "+1", "1_000", "1e3", " 1"] {
        assert!(numeral(text).is_err(), "{text}");
    }
}
