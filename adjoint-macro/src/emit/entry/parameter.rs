//! What entry points do with one parameter.

use crate::emit::rt;
use crate::signature::{Parameter, Passing};
use crate::spelling::Kind;
use proc_macro2::{Ident, TokenStream};
use syn::Type;

/// One parameter, with the names that entry points give to what belongs to it.
pub struct Entry<'a> {
    pub parameter: &'a Parameter,
    pub name: Ident,
    /// Its adjoint or its direction.
    pub partner: Ident,
    /// Its twin and the twin's adjoint.
    pub input: Ident,
    pub source: &'a Type,
}

impl Entry<'_> {
    /// A shared reference to the argument.
    pub fn borrowed(&self) -> TokenStream {
        let name = &self.name;
        if self.parameter.passing() == Passing::Value {
            code!(&#name)
        } else {
            code!(&*#name)
        }
    }

    pub fn is_written(&self) -> bool {
        self.parameter.is_active() && self.parameter.passing() == Passing::Mutable
    }

    /// Whether the reverse sweep is given it again.
    pub fn is_steady(&self) -> bool {
        !self.parameter.is_passive() && self.parameter.passing() != Passing::Mutable
    }

    pub fn is_slice_of_floats(&self) -> bool {
        matches!(self.source, Type::Slice(slice) if Kind::of(&slice.elem) == Kind::Float)
    }

    /// Whether its twin may own memory, which `reverse` keeps in the workspace.
    pub fn is_cached(&self) -> bool {
        !self.is_slice_of_floats() && Kind::of(self.source) != Kind::Float
    }

    /// What `reverse` does for it: before the forward sweep, between the sweeps, and after both.
    pub fn around_sweeps(&self) -> [TokenStream; 3] {
        let (
            Self {
                input,
                name,
                partner,
                source,
                ..
            },
            rt,
            none,
        ) = (self, rt(), TokenStream::new);
        let (argument, label, is_active) = (
            self.borrowed(),
            self.parameter.label(),
            self.parameter.is_active(),
        );
        if self.is_slice_of_floats() {
            let reals = if self.is_written() {
                code!(#rt::reals_mut(#name))
            } else {
                code!(#rt::reals(#name))
            };
            let lent = if is_active {
                code!(#rt::in_place(#reals, #partner, #label))
            } else {
                code!(#rt::InPlace { value: #reals, bar: &mut [] })
            };
            return [code!(let mut #input = #lent;), none(), none()];
        }
        let load = if self.is_cached() {
            code!(#input.reset(#argument);)
        } else {
            code!(let mut #input = #rt::Input::<#source, f64>::new(#argument);)
        };
        let add = if is_active {
            code!(#input.add_to(#argument, #partner, #label);)
        } else {
            none()
        };
        if !self.is_written() {
            return [load, none(), add];
        }
        let seed = code!(#input.write_back(#name); #input.seed(#name, #partner, #label););
        if !self.is_cached() || matches!(source, Type::Slice(_)) {
            return [load, seed, add];
        }
        // The function may leave it with another length or variant than the gradient must have.
        let before = quote::format_ident!("{input}_before", span = input.span());
        [
            code!(#load let #before = #rt::Convert::lane(&#input.value, 0);),
            seed,
            code!(*#partner = #input.gradient(&#before, |bar| bar);),
        ]
    }

    pub fn gradient_type(&self) -> TokenStream {
        let rt = rt();
        match self.source {
            Type::Slice(syn::TypeSlice { elem, .. }) => {
                code!(::std::vec::Vec<<#elem as #rt::Differentiable>::Gradient>)
            }
            source => code!(<#source as #rt::Differentiable>::Gradient),
        }
    }

    pub fn view_type(&self) -> TokenStream {
        let (rt, source) = (rt(), self.source);
        code!(<#source as #rt::Source>::View)
    }
}
