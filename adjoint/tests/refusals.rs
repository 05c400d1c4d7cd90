//! Code that must not compile, with the messages that its author should see.

#[test]
fn each_refusal_has_its_message() {
    trybuild::TestCases::new().compile_fail("../tests/ui/*.rs");
}

#[cfg(feature = "nalgebra")]
#[test]
fn each_refusal_of_matrices_has_its_message() {
    trybuild::TestCases::new().compile_fail("../tests/ui/nalgebra/*.rs");
}
