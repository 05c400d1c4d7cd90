//! The sweeps copy a twin field by field, which is right only where the user's `Clone` is derived.
//!
//! A derive is not shown the list that names it, so that list is read from the source file.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::Shape;
use crate::emit::rt;
use crate::spelling::names;

/// Stands for the derive's own name while the file is searched.
const HERE: &str = "__adjoint_is_derived_here";

/// Items that compile only if `value.clone()` copies each field.
pub(super) fn proofs(shape: &Shape) -> TokenStream {
    let (rt, name) = (rt(), &shape.name);
    let (generics, arguments, predicates) = shape.generics.split_for_impl();
    let not_by_hand = is_not_derived().then(|| {
        code! {
            trait ADifferentiableTypeMustDeriveCloneOrHaveNone {}
            impl<T: ::core::clone::Clone> ADifferentiableTypeMustDeriveCloneOrHaveNone for T {}
            impl #generics ADifferentiableTypeMustDeriveCloneOrHaveNone for #name #arguments #predicates {}
        }
    });
    let known = predicates.iter().flat_map(|clause| &clause.predicates);
    code! {
        #not_by_hand

        fn clone_is_not_hidden #generics() where #(#known,)* for<'__any> #name #arguments: ::core::clone::Clone {
            #rt::unhidden::<2, _, _, _>(<#name #arguments>::clone, <#name #arguments as ::core::clone::Clone>::clone, #rt::Absent);
        }
    }
}

/// Whether the attributes of the item that is being derived for surely derive no `Clone`.
fn is_not_derived() -> bool {
    let site = proc_macro::Span::call_site();
    let marked = site
        .local_file()
        .and_then(|path| std::fs::read_to_string(path).ok())
        .zip(site.source_text())
        .and_then(|(source, name)| mark(&source, site.line(), site.column(), &name));
    marked
        .and_then(|source| attributes_around_mark(source.parse().ok()?))
        .is_some_and(|attributes| !attributes.iter().any(may_derive_clone))
}

/// `source` with [`HERE`] in place of `name`, if that is at `line` and `column`, counted from 1.
fn mark(source: &str, line: usize, column: usize, name: &str) -> Option<String> {
    let source = source.trim_start_matches('\u{feff}');
    let lines = source.split_inclusive('\n').take(line.checked_sub(1)?);
    let start: usize = lines.map(str::len).sum();
    let (offset, _) = source[start..].char_indices().nth(column.checked_sub(1)?)?;
    let (before, rest) = source.split_at(start + offset);
    Some(format!("{before}{HERE}{}", rest.strip_prefix(name)?))
}

/// The contents of the run of attributes that holds [`HERE`], unless a macro may add to that run.
fn attributes_around_mark(tokens: TokenStream) -> Option<Vec<TokenStream>> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let (at, inner) = tokens
        .iter()
        .enumerate()
        .find_map(|(at, token)| match token {
            TokenTree::Group(group) if names(&group.stream(), HERE) => Some((at, group.stream())),
            _ => None,
        })?;
    let Some(start) = at
        .checked_sub(1)
        .filter(|&at| attribute(&tokens[at..]).is_some())
    else {
        return attributes_around_mark(inner);
    };
    let mut run: Vec<_> = tokens[..start].rchunks(2).map_while(attribute).collect();
    let before = tokens[..start - 2 * run.len()].last();
    let after = tokens[start..].chunks(2).map_while(attribute);
    run.extend(after);
    let follows_an_item = before.is_none_or(|token| match token {
        TokenTree::Punct(mark) => mark.as_char() == ';',
        other => matches!(other, TokenTree::Group(_)),
    });
    let next = tokens[start..]
        .chunks(2)
        .find(|pair| attribute(pair).is_none());
    let starts_an_item = matches!(next, Some([TokenTree::Ident(_), ..]));
    (follows_an_item && starts_an_item).then_some(run)
}

fn attribute(tokens: &[TokenTree]) -> Option<TokenStream> {
    match tokens {
        [TokenTree::Punct(mark), TokenTree::Group(group), ..]
            if mark.as_char() == '#' && group.delimiter() == Delimiter::Bracket =>
        {
            Some(group.stream())
        }
        _ => None,
    }
}

fn may_derive_clone(attribute: &TokenStream) -> bool {
    crate::spelling::any_token(attribute, &mut |token| match token {
        TokenTree::Ident(name) => name == "Clone",
        TokenTree::Punct(mark) => mark.as_char() == '$',
        _ => false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `None` if the source does not tell.
    fn derives_clone(source: &str) -> Option<bool> {
        let before = &source[..source.find("Differentiable").unwrap()];
        let (line, start) = (
            before.matches('\n').count() + 1,
            before.rsplit('\n').next()?,
        );
        let marked = mark(source, line, start.chars().count() + 1, "Differentiable")?;
        let attributes = attributes_around_mark(marked.parse().unwrap())?;
        Some(attributes.iter().any(may_derive_clone))
    }

    #[test]
    fn clone_is_found_in_any_attribute_of_the_item() {
        for source in [
            "#[derive(Clone, Differentiable)] struct A;",
            "#[derive(Clone)]\r\n/// Größe; }\r\n/* é */ #[derive(\nDifferentiable,\n)] struct A;",
            "mod m { /* é */ #[cfg_attr(x, derive(Differentiable))] #[derive(Clone)] pub struct A; }",
        ] {
            assert_eq!(derives_clone(source), Some(true), "{source}");
        }
    }

    #[test]
    fn neighbours_and_comments_do_not_count() {
        let source = "#[derive(Clone)] struct A;\n/// Clone\n#[derive(/* Clone */ Differentiable)]\n\
                      struct B {}\n#[derive(Clone)] struct C;";
        assert_eq!(derives_clone(source), Some(false));
    }

    #[test]
    fn a_macro_may_add_attributes() {
        for source in [
            "$(#[$more])* #[derive(Differentiable)] struct A;",
            "#[derive(Differentiable)] $item",
        ] {
            assert_eq!(derives_clone(source), None, "{source}");
        }
    }
}
