//! A free function gets a companion: an empty enum of its name, whose impl holds the sweeps.

use proc_macro2::TokenStream;
use quote::format_ident;
use syn::ItemFn;

use super::{Planned, allow_unused, or_placeholder, plan, take_body};
use crate::emit::header::{Header, callee_name};
use crate::emit::{entry, quiet};
use crate::errors::Errors;
use crate::ir::{Form, Function, Rhs, Step, Stmt};
use crate::signature::{Mode, Passing, Signature};
use crate::spelling::{Kind, is_passive, is_standard};

pub fn expand(function: &mut ItemFn, options: TokenStream, errors: &mut Errors) -> TokenStream {
    let mut signature = Signature::take(&mut function.sig, errors);
    let mut body = take_body(&mut function.block);
    if signature.has_receiver {
        errors.add(
            signature.name.span(),
            "a method cannot be annotated by itself; put `#[adjoint]` on its `impl` block",
        );
        return TokenStream::new();
    }
    allow_unused(&mut function.attrs);
    if !options.is_empty() {
        match super::custom::body(options, &mut signature) {
            Ok(replacement) => body = replacement,
            Err(error) => {
                errors.push(error);
                body.stmts.clear();
            }
        }
    }
    let header = Header::new(&signature, Vec::new());
    let planned = plan(&signature, &body, &Kind::Own);
    let per_item = planned
        .as_ref()
        .ok()
        .and_then(|planned| with_varying_floats(&signature, &body, planned));
    let sweeps = or_placeholder(planned.map(|planned| planned.emit(&header.lifting)), errors);
    let (sweep_name, batch_name) = (format_ident!("__sweep"), format_ident!("__batch_sweep"));
    let sweep = header.sweep(&sweep_name, &code!(&self,));
    let callee = callee_name(&signature.name);
    let published = header.signature_function(
        &format_ident!("__signature"),
        &code!(),
        &code!(#callee),
        &code!(),
    );
    let (batch_sweep, (entry_points, beside)) = match &per_item {
        Some((signature, planned)) => {
            let varying = Header::new(signature, Vec::new());
            let (head, body) = (
                varying.sweep(&batch_name, &code!(&self,)),
                planned.emit(&varying.lifting),
            );
            (
                code!(#[inline(always)] #head { #body }),
                entry::entry_points(&header, &function.vis, &batch_name, &varying),
            )
        }
        None => (
            code!(),
            entry::entry_points(&header, &function.vis, &sweep_name, &header),
        ),
    };
    let (name, visibility, quiet) = (&signature.name, &function.vis, quiet());
    let doc = format!("The derivatives of the function `{name}`.");
    let beside = (!beside.is_empty()).then(|| code!(#quiet #beside));
    code! {
        #[doc = #doc]
        #quiet
        #visibility enum #name {}

        #quiet
        impl #name {
            #[doc(hidden)] #[inline(always)] #visibility #published
            #entry_points
        }

        #[doc(hidden)]
        #[derive(::core::default::Default)]
        #quiet
        #visibility struct #callee;

        #quiet
        impl #callee {
            #[inline(always)] #visibility #sweep { #sweeps }
            #batch_sweep
        }

        #beside
    }
}

/// The sweeps again, for `grad_batch`, with each item's passive floats in a lane of their own.
/// That is only safe where those floats meet nothing but arithmetic and annotated code.
fn with_varying_floats(
    signature: &Signature,
    body: &syn::Block,
    planned: &Planned,
) -> Option<(Signature, Planned)> {
    let (mut varying, mut changed) = (signature.clone(), false);
    for parameter in &mut varying.parameters {
        let kind = Kind::of(&parameter.ty);
        let is_floats = [&kind, &kind.item(), &kind.item().item()].contains(&&Kind::Float)
            && is_standard(&parameter.ty)
            && !is_passive(&parameter.ty);
        if parameter.is_passive()
            && is_floats
            && !crate::spelling::has_reference(crate::signature::referent(&parameter.ty))
        {
            (parameter.mode, changed) = (Mode::Varying, true);
        }
    }
    let has_batch = signature
        .output
        .as_ref()
        .is_some_and(|ty| Kind::of(ty) == Kind::Float)
        && !signature.takes_closures()
        && signature
            .parameters
            .iter()
            .all(|parameter| parameter.is_active() || parameter.passing() != Passing::Mutable);
    let variant = (changed && has_batch).then(|| plan(&varying, body, &Kind::Own).ok())??;
    (type_questions(&variant.sweeps.function) == type_questions(&planned.sweeps.function))
        .then_some((varying, variant))
}

/// How many statements leave something to rustc that might not hold for a lifted value.
fn type_questions(function: &Function) -> usize {
    let mut count = 0;
    function.body.walk(&mut |stmt| {
        count += match stmt {
            Stmt::Define(var, Rhs::Lift { .. }) => usize::from(
                ![
                    function.vars[*var].kind.item(),
                    function.vars[*var].kind.clone(),
                ]
                .contains(&Kind::Float),
            ),
            Stmt::Define(_, Rhs::Build(Form::Struct(_), parts)) => {
                parts.iter().filter_map(|(_, part)| part.twin()).count()
            }
            Stmt::Define(_, Rhs::Call(_) | Rhs::Operator { .. }) | Stmt::Update { .. } => 1,
            Stmt::Store { place, value, .. } | Stmt::Push { place, value, .. } => usize::from(
                value.twin().is_some()
                    && place.path.iter().any(|step| matches!(step, Step::Field(_))),
            ),
            _ => 0,
        };
    });
    count
}
