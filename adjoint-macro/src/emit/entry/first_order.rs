//! `grad`, `reverse` and `tangent`.

use super::Entries;
use super::parameter::Entry;
use crate::emit::rt;
use proc_macro2::TokenStream;

impl Entries<'_> {
    pub(super) fn grad(&self) -> TokenStream {
        let (rt, scalar, gradient_type) = (rt(), code!(f64), self.gradient_type());
        let head = self.head(
            "The value and the gradient.",
            &code!(grad),
            &self.parameters(|_| None),
            &code!((f64, #gradient_type)),
            &self.returns_float(),
        );
        let (value, one) = self.float_result(&scalar);
        let (inputs, forward, backward) = (
            self.inputs(&scalar),
            self.scalar_forward(),
            self.scalar_backward(&one),
        );
        let (gradient, write_back) = (self.gradient(&code!(|bar| bar)), self.write_back(false));
        code!(#head {
            let stack = &mut #rt::Stack::new();
            #inputs #forward #backward
            let gradient = #gradient;
            #write_back
            (#value, gradient)
        })
    }

    pub(super) fn reverse(&self) -> TokenStream {
        let (rt, output) = (rt(), self.header.signature.output_type());
        let parameters =
            self.parameters(|entry| Some(entry.view_type()).map(|view| code!(&mut #view)));
        let (seed_parameter, seeding, seed) = match &self.header.signature.output {
            Some(_) => (
                code!(seed: <#output as #rt::Differentiable>::Gradient),
                code!(let (result, seed) = #rt::seeded::<#output>(&result, seed);),
                code!(seed),
            ),
            None => Default::default(),
        };
        let doc = "Runs the function, and adds the seed times its Jacobian to the adjoint after each active argument.";
        let head = self.head(
            doc,
            &code!(reverse),
            &code!(workspace: &mut ::adjoint::Workspace, #parameters #seed_parameter),
            &code!(#output),
            &code!(),
        );
        let cached: Vec<_> = self.lifted().filter(|entry| entry.is_cached()).collect();
        let new_inputs = cached.iter().map(|entry| {
            let (source, argument) = (entry.source, entry.borrowed());
            code!(#rt::Input::<#source, f64>::new(#argument))
        });
        let inputs = cached.iter().map(|entry| &entry.input);
        let open = if cached.is_empty() {
            code!(let stack = workspace.__stack();)
        } else {
            code!(let (stack, (#(#inputs,)*)) = workspace.__open(|| (#(#new_inputs,)*));)
        };
        let steps: Vec<_> = self.lifted().map(Entry::around_sweeps).collect();
        let [before, between, after] =
            [0, 1, 2].map(|when| steps.iter().map(move |steps| &steps[when]));
        let (forward, backward) = (self.scalar_forward(), self.scalar_backward(&seed));
        code!(#head { #open #(#before)* #forward #seeding #(#between)* #backward #(#after)* result })
    }

    pub(super) fn tangent(&self) -> TokenStream {
        let (rt, output) = (rt(), self.header.signature.output_type());
        let doc = "The result, and its derivative along the direction after each active argument.";
        let head = self.head(
            doc,
            &code!(tangent),
            &self.directed_parameters(),
            &code!((#output, <#output as #rt::Differentiable>::Gradient)),
            &code!(),
        );
        let (inputs, run, write_back) = (
            self.directed_inputs(),
            self.run(&code!(value), &code!(#rt::Dual<f64>), false),
            self.write_back(true),
        );
        code!(#head { #inputs #run #write_back #rt::with_tangent::<#output>(result) })
    }

    /// The forward sweep on `f64`, in the fastest form that the processor can run.
    fn scalar_forward(&self) -> TokenStream {
        let (rt, portable) = (rt(), self.run(&code!(forward), &code!(f64), false));
        let arguments = self.entries.iter().map(
            |Entry {
                 name,
                 input,
                 parameter,
                 ..
             }| {
                if parameter.is_passive() {
                    code!(#name)
                } else {
                    code!(&mut #input.value)
                }
            },
        );
        let wide = self.forward_sweep(&code!(wide.pass(#rt::Forward)), arguments);
        code! {
            let wide = #rt::Wide::new();
            let result = 'swept: {
                if #rt::TUNES {
                    if let ::core::option::Option::Some(wide) = wide { break 'swept #rt::single(#wide); }
                }
                #portable
                result
            };
        }
    }

    /// The reverse sweep that follows [`Self::scalar_forward`].
    fn scalar_backward(&self, seed: &TokenStream) -> TokenStream {
        let (rt, portable) = (rt(), self.backward(&code!(f64), seed));
        let (hasty, guarded) = (self.hasty(seed), self.wide_backward(&code!(Reverse), seed));
        code!('swept: {
            if #rt::TUNES {
                if let ::core::option::Option::Some(wide) = wide { #hasty #guarded break 'swept; }
            }
            #portable
        };)
    }

    fn wide_backward(&self, pass: &TokenStream, seed: &TokenStream) -> TokenStream {
        let (rt, sides) = (rt(), |Entry { input, .. }: &Entry| {
            [code!(&#input.value), code!(&mut #input.bar)]
        });
        self.reverse_sweep(&code!(wide.pass(#rt::#pass)), sides, seed)
    }

    /// Tries the reverse sweep without guards, where that can be undone.
    fn hasty(&self, seed: &TokenStream) -> TokenStream {
        if self
            .entries
            .iter()
            .any(|entry| entry.is_written() && entry.is_cached())
        {
            return TokenStream::new();
        }
        let (rt, inputs) = (
            rt(),
            self.active().map(|entry| &entry.input).collect::<Vec<_>>(),
        );
        let seed = (!seed.is_empty()).then(|| code!(::core::clone::Clone::clone(&#seed)));
        let sweep = self.wide_backward(&code!(Hasty), &code!(#seed));
        code! {
            let floats = 0 #(+ #rt::count_floats(&#inputs.bar))*;
            if let ::core::option::Option::Some(haste) = #rt::Haste::begin(stack, floats, |copy| { #(#rt::copy_out(&#inputs.bar, copy);)* }) {
                #sweep
                if !(false #(| #rt::has_nan(&#inputs.bar))*) {
                    break 'swept;
                }
                let mut earlier = haste.undo(stack);
                #(#rt::Lifted::for_each_mut(&mut #inputs.bar, &mut |bar| *bar = #rt::given(earlier.next()));)*
            }
        }
    }
}
