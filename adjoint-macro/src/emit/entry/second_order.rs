//! `hvp` and `hessian`, which are the reverse sweep on duals, and `check`.

use super::Entries;
use super::parameter::Entry;
use crate::emit::rt;
use crate::signature::Passing;
use proc_macro2::TokenStream;
use syn::Type;

impl Entries<'_> {
    pub(super) fn hvp(&self) -> TokenStream {
        let (rt, gradient_type) = (rt(), self.gradient_type());
        let (scalar, doc) = (
            code!(#rt::Dual<f64>),
            "The value, the gradient, and the Hessian times the direction after each active argument.",
        );
        let head = self.head(
            doc,
            &code!(hvp),
            &self.directed_parameters(),
            &code!((f64, #gradient_type, #gradient_type)),
            &self.returns_float(),
        );
        let (value, one) = self.float_result(&scalar);
        let (inputs, forward, backward) = (
            self.directed_inputs(),
            self.run(&code!(forward), &scalar, false),
            self.backward(&scalar, &one),
        );
        let (gradient, product, write_back) = (
            self.gradient(&code!(|bar| bar.value)),
            self.gradient(&code!(|bar| bar.dot)),
            self.write_back(true),
        );
        code!(#head {
            #inputs #forward #backward
            let outcome = (#value.value, #gradient, #product);
            #write_back
            outcome
        })
    }

    pub(super) fn hessian(&self) -> TokenStream {
        let rt = rt();
        let (scalar, doc) = (
            code!(#rt::Dual<f64>),
            "The second derivatives by the active floats, in order. It leaves `&mut` arguments as they were.",
        );
        let head = self.head(
            doc,
            &code!(hessian),
            &self.parameters(|_| None),
            &code!(::std::vec::Vec<::std::vec::Vec<f64>>),
            &self.repeatable(),
        );
        let (inputs, direct) = (
            self.inputs(&scalar),
            self.each_float(&code!(
                |position, x| x.dot = f64::from(position == rows.len())
            )),
        );
        let (forward, backward) = (
            self.run(&code!(forward), &scalar, true),
            self.backward(&scalar, &self.float_result(&scalar).1),
        );
        let row = self.flat_gradient(&code!(|bar| bar.dot));
        code!(#head {
            let (stack, mut rows) = (&mut #rt::Stack::new(), ::std::vec::Vec::new());
            loop {
                #inputs #direct
                if rows.len() == *count {
                    return rows;
                }
                #forward #backward
                rows.push(#row);
            }
        })
    }

    pub(super) fn check(&self) -> TokenStream {
        let rt = rt();
        let (real, complex) = (code!(f64), code!(#rt::Complex<f64>));
        let doc = "Compares the gradient with central differences and the complex step. It leaves `&mut` arguments as they were.";
        let head = self.head(
            doc,
            &code!(check),
            &self.parameters(|_| None),
            &code!(::adjoint::Check),
            &self.repeatable(),
        );
        let (inputs, labels) = (
            self.active().map(|entry| &entry.input),
            self.active().map(|entry| entry.parameter.label()),
        );
        let ((value, one), (complex_value, _)) =
            (self.float_result(&real), self.float_result(&complex));
        let (real_inputs, forward, backward) = (
            self.inputs(&real),
            self.run(&code!(forward), &real, true),
            self.backward(&real, &one),
        );
        let (gradient, moved, evaluate) = (
            self.flat_gradient(&code!(|bar| bar)),
            self.each_float(&code!(&mut *change)),
            self.run(&code!(value), &real, true),
        );
        let (complex_inputs, stepped) = (
            self.inputs(&complex),
            self.each_float(&code!(#rt::step_off_axis(position))),
        );
        let evaluate_complex = self.run(&code!(value), &complex, true);
        code!(#head {
            let (stack, count) = (&mut #rt::Stack::new(), &mut 0_usize);
            #real_inputs
            let parameters = [#({ #inputs.each(count, |_, _| {}); (#labels, *count) }),*];
            #forward #backward
            #rt::compare(
                &parameters,
                &#gradient,
                |change| { #real_inputs #moved #evaluate #value },
                |position| { let stack = &mut #rt::Stack::new(); #complex_inputs #stepped #evaluate_complex #rt::complex_slope(#complex_value) },
            )
        })
    }

    fn repeatable(&self) -> TokenStream {
        let cloned = self.entries.iter().filter(|entry| {
            entry.parameter.is_passive() && entry.parameter.passing() != Passing::Shared
        });
        let types = cloned.map(|entry| {
            if let Type::Slice(slice) = entry.source {
                &slice.elem
            } else {
                entry.source
            }
        });
        let float = self.returns_float();
        code!(#float #(for<'__any> #types: ::core::clone::Clone,)*)
    }

    fn flat_gradient(&self, read: &TokenStream) -> TokenStream {
        let (inputs, arguments) = (
            self.active().map(|entry| &entry.input),
            self.active().map(Entry::borrowed),
        );
        code!({ let mut entries = ::std::vec::Vec::new(); #(#inputs.flatten(#arguments, #read, &mut entries);)* entries })
    }

    /// Lets `change` see each active float with its position.
    fn each_float(&self, change: &TokenStream) -> TokenStream {
        let inputs = self.active().map(|entry| &entry.input);
        code!(let count = &mut 0_usize; #(#inputs.each(count, #change);)*)
    }
}
