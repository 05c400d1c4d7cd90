//! Values that the reverse sweep reads again, from a steady variable or from a copy of one.

use proc_macro2::{Ident, TokenStream};
use quote::format_ident;

use super::frames::are_steady;
use super::{Emitter, rt};
use crate::differentiate::{Reload, Reread, Steady};
use crate::ir::{Rhs, Var};

impl Emitter<'_> {
    pub(super) fn reread(&self, Reread { steps, .. }: &Reread) -> TokenStream {
        let lets = steps
            .iter()
            .map(|&var| match self.sweeps.reloads.get(&var) {
                Some(reload) => {
                    let (name, value) = (&self.vars[var].name, self.reload(var, reload));
                    code!(let #name = #value;)
                }
                None => self.recompute(var),
            });
        let result = steps.last().map(|&var| &self.vars[var].name);
        code!({ #(#lets)* #result })
    }

    fn reload(
        &self,
        var: Var,
        Reload {
            read,
            steady,
            copied_before,
        }: &Reload,
    ) -> TokenStream {
        let Rhs::Load(place, _) = read else {
            return TokenStream::new();
        };
        let from_source = steady.map(|steady| {
            self.with_steady(
                place.root,
                steady,
                &self.value(var, read, &|it| self.operand(it)),
            )
        });
        let from_copy = copied_before.map(|_| {
            let (copy, span) = (self.copy_of(place.root), self.vars[var].name.span());
            let item = self.follow(code!(stack.copies.view(#copy)), &place.path, false, span);
            code!(*#item)
        });
        match (steady, from_source, from_copy) {
            (Some(Steady::IfGiven(position)), source, Some(copy)) => {
                let is_steady = are_steady(1 << position);
                code!(if #is_steady { #source } else { #copy })
            }
            (_, source, copy) => source.or(copy).unwrap_or_default(),
        }
    }

    /// `code`, which mentions `root`, as an expression of the reverse sweep.
    pub(super) fn with_steady(&self, root: Var, steady: Steady, code: &TokenStream) -> TokenStream {
        let (rt, name, again) = (rt(), &self.vars[root].name, self.suffixed(root, "again"));
        match steady {
            Steady::Always => code.clone(),
            Steady::IfGiven(_) => code!({ let #name = #rt::given(#again); #code }),
        }
    }

    /// Where the copy of `root` lies.
    pub(super) fn copy_of(&self, root: Var) -> Ident {
        format_ident!(
            "{}_copy",
            self.vars[root].name,
            span = proc_macro2::Span::mixed_site()
        )
    }
}
