//! A function's parameters, and the mode in which its sweeps take each.

use proc_macro2::{Ident, Span};
use quote::{ToTokens, format_ident};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, FnArg, GenericParam, Generics, Meta, Pat, PathArguments, ReceiverKind, ReturnType,
    Type, TypeParamBound, WherePredicate, parse_quote,
};

use crate::errors::Errors;
use crate::spelling::{bare, is_passive, last_name, names};

#[derive(Clone)]
pub struct Signature {
    pub name: Ident,
    /// With each `impl Trait` given a name, and without the types of active closures.
    pub generics: Generics,
    pub parameters: Vec<Parameter>,
    pub output: Option<Type>,
    pub has_receiver: bool,
}

#[derive(Clone)]
pub struct Parameter {
    pub pattern: Pat,
    pub ty: Type,
    pub mode: Mode,
}

#[derive(Clone)]
pub enum Mode {
    Active,
    /// Has no derivative, but may differ between lanes.
    Varying,
    Passive,
    Callback(Box<Callback>),
}

/// The signature of a closure parameter.
#[derive(Clone)]
pub struct Callback {
    pub inputs: Vec<Type>,
    pub output: Type,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Passing {
    Value,
    Shared,
    Mutable,
}

impl Passing {
    pub fn of(ty: &Type) -> Self {
        match bare(ty) {
            Type::Reference(reference) if reference.mutability.is_some() => Self::Mutable,
            Type::Reference(_) => Self::Shared,
            _ => Self::Value,
        }
    }
}

/// `ty` without its outermost reference.
pub fn referent(ty: &Type) -> &Type {
    match bare(ty) {
        Type::Reference(reference) => bare(&reference.elem),
        other => other,
    }
}

impl Parameter {
    pub fn passing(&self) -> Passing {
        Passing::of(&self.ty)
    }

    pub fn is_active(&self) -> bool {
        matches!(self.mode, Mode::Active)
    }

    pub fn is_passive(&self) -> bool {
        matches!(self.mode, Mode::Passive)
    }

    /// The name to use for it in messages.
    pub fn label(&self) -> String {
        match &self.pattern {
            Pat::Ident(binding) => binding.ident.to_string(),
            other => other.to_token_stream().to_string(),
        }
    }
}

impl Signature {
    /// Reads `signature`, and removes our attributes from it.
    pub fn take(signature: &mut syn::Signature, errors: &mut Errors) -> Self {
        if let Some(keyword) = &signature.asyncness {
            errors.add(keyword.span(), "an `async` function cannot be differentiated; move the numerical part into a plain function");
        }
        if let syn::Safety::Unsafe(keyword) = &signature.safety {
            errors.add(keyword.span(), "an `unsafe` function cannot be differentiated; move the numerical part into a safe one");
        }
        let mut generics = signature.generics.clone();
        let inputs = signature.inputs.iter_mut();
        let parameters = inputs
            .map(|input| parameter(input, &mut generics, errors))
            .collect();
        let output = match &signature.output {
            ReturnType::Type(_, ty) if !matches!(bare(ty), Type::Tuple(unit) if unit.elems.is_empty()) => {
                supported_output(ty, errors)
            }
            _ => None,
        };
        let has_receiver = matches!(signature.inputs.first(), Some(FnArg::Receiver(_)));
        Self {
            name: signature.ident.clone(),
            generics,
            parameters,
            output,
            has_receiver,
        }
    }

    pub fn output_type(&self) -> Type {
        self.output.clone().unwrap_or_else(|| parse_quote!(()))
    }

    pub fn takes_closures(&self) -> bool {
        self.parameters
            .iter()
            .any(|parameter| matches!(parameter.mode, Mode::Callback(_)))
    }

    /// Whether the type parameter `name` stands for something that the sweeps lift.
    pub fn lifts(&self, name: &Ident) -> bool {
        let name = name.to_string();
        let in_parameter = |parameter: &Parameter| match &parameter.mode {
            Mode::Passive => false,
            Mode::Callback(callback) => callback
                .inputs
                .iter()
                .chain([&callback.output])
                .any(|ty| names(ty, &name)),
            _ => names(&parameter.ty, &name),
        };
        self.parameters.iter().any(in_parameter) || names(&self.output, &name)
    }
}

fn supported_output(ty: &Type, errors: &mut Errors) -> Option<Type> {
    let problem = if names(ty, "impl") || names(ty, "dyn") {
        "an annotated function must return a concrete type; collect an iterator into a `Vec`"
    } else if names(ty, "mut") {
        "an annotated function cannot return a mutable reference; return an index instead"
    } else {
        return Some(ty.clone());
    };
    errors.push(syn::Error::new_spanned(ty, problem));
    None
}

fn parameter(input: &mut FnArg, generics: &mut Generics, errors: &mut Errors) -> Parameter {
    let (marked, pattern, mut ty) = match input {
        FnArg::Receiver(receiver) => {
            let (name, mutability) = (
                Ident::new("self", receiver.self_token.span),
                receiver.mutability,
            );
            let ty: Type = match &receiver.kind {
                ReceiverKind::Reference(_, lifetime, mutability) => {
                    parse_quote!(&#lifetime #mutability Self)
                }
                ReceiverKind::Typed(_, ty) => (**ty).clone(),
                _ => parse_quote!(Self),
            };
            let pattern = syn::PatIdent {
                attrs: Vec::new(),
                by_ref: None,
                mutability,
                ident: name,
                subpat: None,
            };
            (
                take_mode(&mut receiver.attrs, errors),
                Pat::Ident(pattern),
                ty,
            )
        }
        FnArg::Typed(typed) => (
            take_mode(&mut typed.attrs, errors),
            (*typed.pat).clone(),
            (*typed.ty).clone(),
        ),
    };
    let mode = match marked {
        Some(mode) => mode,
        None if is_passive(&ty) => Mode::Passive,
        None => take_callback(&ty, generics)
            .map(Box::new)
            .map_or(Mode::Active, Mode::Callback),
    };
    let problem = match (&mode, referent(&ty)) {
        (Mode::Varying, _) if Passing::of(&ty) == Passing::Mutable => {
            Some("a `varying` parameter cannot be `&mut`; make it active")
        }
        (Mode::Active, _) if names(&ty, "dyn") => Some(
            "an active value cannot be behind `dyn`; use a type parameter, or mark it `#[passive]`",
        ),
        (Mode::Active, Type::Ptr(_)) => {
            Some("a pointer cannot carry a derivative; use a reference, or mark it `#[passive]`")
        }
        (Mode::Active, inner) if names(inner, "mut") => Some(
            "a mutable reference inside an active type cannot be followed; pass it as a parameter of its own",
        ),
        _ => None,
    };
    if let Some(problem) = problem {
        errors.push(syn::Error::new_spanned(&ty, problem));
        return Parameter {
            pattern,
            ty,
            mode: Mode::Passive,
        };
    }
    if !matches!(mode, Mode::Callback(_)) {
        NameImplTraits(generics).visit_type_mut(&mut ty);
    }
    Parameter { pattern, ty, mode }
}

/// Removes `#[passive]` or `#[passive(varying)]`, and returns the mode that it asks for.
pub fn take_mode(attributes: &mut Vec<Attribute>, errors: &mut Errors) -> Option<Mode> {
    let position = attributes
        .iter()
        .position(|attribute| attribute.path().is_ident("passive"))?;
    match attributes.remove(position).meta {
        Meta::Path(_) => Some(Mode::Passive),
        Meta::List(list) if list.tokens.to_string() == "varying" => Some(Mode::Varying),
        other => {
            errors.add(
                other.span(),
                "expected `#[passive]` or `#[passive(varying)]`",
            );
            Some(Mode::Passive)
        }
    }
}

/// The signature of `ty` if it is a closure's type, whose parameter then leaves `generics`.
fn take_callback(ty: &Type, generics: &mut Generics) -> Option<Callback> {
    let name = match referent(ty) {
        Type::ImplTrait(bounds) => return bounds.bounds.iter().find_map(callback_of),
        Type::TraitObject(bounds) => return bounds.bounds.iter().find_map(callback_of),
        Type::FnPtr(pointer) => return Some(callback(pointer.inputs.iter(), &pointer.output)),
        Type::Path(path) => path.path.get_ident()?,
        _ => return None,
    };
    let declared = generics
        .type_params()
        .filter(|param| param.ident == *name)
        .flat_map(|param| &param.bounds);
    let predicates = generics
        .where_clause
        .iter()
        .flat_map(|clause| &clause.predicates);
    let required = predicates
        .filter_map(|predicate| bounds_on(name, predicate))
        .flatten();
    let found = declared.chain(required).find_map(callback_of)?;
    let others = generics
        .params
        .iter()
        .filter(|param| !matches!(param, GenericParam::Type(param) if param.ident == *name));
    generics.params = others.cloned().collect();
    if let Some(clause) = &mut generics.where_clause {
        let others = clause
            .predicates
            .iter()
            .filter(|predicate| bounds_on(name, predicate).is_none());
        clause.predicates = others.cloned().collect();
    }
    Some(found)
}

fn bounds_on<'a>(
    name: &Ident,
    predicate: &'a WherePredicate,
) -> Option<impl Iterator<Item = &'a TypeParamBound>> {
    let WherePredicate::Type(predicate) = predicate else {
        return None;
    };
    let applies = matches!(&predicate.bounded_ty, Type::Path(ty) if ty.path.is_ident(name));
    applies.then(|| predicate.bounds.iter())
}

fn callback_of(bound: &TypeParamBound) -> Option<Callback> {
    let TypeParamBound::Trait(bound) = bound else {
        return None;
    };
    let is_function = matches!(last_name(&bound.path).as_str(), "Fn" | "FnMut" | "FnOnce");
    match &bound.path.segments.last()?.arguments {
        PathArguments::Parenthesized(function) if is_function => {
            Some(callback(function.inputs.iter(), &function.output))
        }
        _ => None,
    }
}

fn callback<'a>(inputs: impl Iterator<Item = &'a syn::NamedArg>, output: &ReturnType) -> Callback {
    let output = match output {
        ReturnType::Default => parse_quote!(()),
        ReturnType::Type(_, ty) => (**ty).clone(),
    };
    Callback {
        inputs: inputs.map(|input| input.ty.clone()).collect(),
        output,
    }
}

/// The reverse sweep must name every type that the forward sweep inferred.
struct NameImplTraits<'a>(&'a mut Generics);

impl VisitMut for NameImplTraits<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        syn::visit_mut::visit_type_mut(self, ty);
        if let Type::ImplTrait(anonymous) = ty {
            let name = format_ident!("__Impl{}", self.0.params.len(), span = Span::call_site());
            let bounds = &anonymous.bounds;
            self.0.params.push(parse_quote!(#name: #bounds));
            *ty = parse_quote!(#name);
        }
    }
}
