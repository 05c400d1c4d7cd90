//! What can be told about a type from how it is written.
//!
//! A guess only ever chooses between forms of generated code that rustc then checks, so a wrong
//! one is a compile error, never a wrong derivative.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, Path, PathArguments, Type};

pub const INTEGERS: [&str; 12] = [
    "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize",
];
const OTHER_DISCRETE: [&str; 5] = ["bool", "char", "str", "String", "Ordering"];
const CONTAINERS: [&str; 15] = [
    "Vec",
    "VecDeque",
    "Option",
    "Result",
    "Box",
    "Rc",
    "Arc",
    "HashMap",
    "BTreeMap",
    "HashSet",
    "BTreeSet",
    "Range",
    "RangeFrom",
    "RangeInclusive",
    "RangeTo",
];

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Kind {
    #[default]
    Unknown,
    Float,
    /// An integer, a truth value or text.
    Discrete,
    /// A passive range.
    Range,
    Sequence(Box<Kind>),
    /// An `Option` or a `Result`.
    Optional(Box<Kind>),
    Tuple(Vec<Kind>),
    /// Spelt by a name, which may be an alias of anything.
    Named,
    /// Surely the user's own type, so none of our method rules apply.
    Own,
}

impl Kind {
    pub fn of(ty: &Type) -> Self {
        match bare(ty) {
            Type::Reference(reference) => Self::of(&reference.elem),
            Type::Slice(slice) => Self::of(&slice.elem).sequence(),
            Type::Array(array) => Self::of(&array.elem).sequence(),
            Type::Tuple(tuple) if tuple.elems.is_empty() => Self::Discrete,
            Type::Tuple(tuple) => Self::Tuple(tuple.elems.iter().map(Self::of).collect()),
            Type::Infer(_) => Self::Unknown,
            Type::Path(path) => {
                let first = || {
                    type_arguments(&path.path)
                        .next()
                        .map_or(Self::Unknown, Self::of)
                };
                match last_name(&path.path).as_str() {
                    "f64" => Self::Float,
                    "Vec" => first().sequence(),
                    "Option" | "Result" => first().optional(),
                    "Self" => Self::Own,
                    name if name.starts_with("Range") && is_passive(ty) => Self::Range,
                    _ if is_passive(ty) => Self::Discrete,
                    _ => Self::Named,
                }
            }
            _ => Self::Named,
        }
    }

    pub fn sequence(self) -> Self {
        Self::Sequence(Box::new(self))
    }

    pub fn optional(self) -> Self {
        Self::Optional(Box::new(self))
    }

    /// The kind of an element or a payload.
    pub fn item(&self) -> Self {
        match self {
            Self::Sequence(item) | Self::Optional(item) => (**item).clone(),
            _ => Self::Unknown,
        }
    }

    pub fn part(&self, index: usize) -> Self {
        match self {
            Self::Tuple(parts) => parts.get(index).cloned().unwrap_or_default(),
            _ => Self::Unknown,
        }
    }

    /// `self`, with what it leaves unknown taken from `other`.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unknown, other) | (Self::Named, other @ (Self::Float | Self::Own)) => other,
            (Self::Sequence(a), Self::Sequence(b)) => a.or(*b).sequence(),
            (Self::Optional(a), Self::Optional(b)) => a.or(*b).optional(),
            (known, _) => known,
        }
    }

    pub fn holds_no_float(&self) -> bool {
        match self {
            Self::Discrete | Self::Range => true,
            Self::Sequence(item) | Self::Optional(item) => item.holds_no_float(),
            Self::Tuple(parts) => parts.iter().all(Self::holds_no_float),
            _ => false,
        }
    }
}

/// Whether `ty` is spelt as an integer, `bool`, a string, or a std container of those.
pub fn is_passive(ty: &Type) -> bool {
    is_built_from(ty, &|name| {
        INTEGERS.contains(&name) || OTHER_DISCRETE.contains(&name)
    })
}

/// Whether `ty` is spelt from std's own types alone.
pub fn is_standard(ty: &Type) -> bool {
    is_built_from(ty, &|name| {
        name == "f64" || INTEGERS.contains(&name) || OTHER_DISCRETE.contains(&name)
    })
}

fn is_built_from(ty: &Type, is_leaf: &dyn Fn(&str) -> bool) -> bool {
    match bare(ty) {
        Type::Reference(reference) => is_built_from(&reference.elem, is_leaf),
        Type::Slice(slice) => is_built_from(&slice.elem, is_leaf),
        Type::Array(array) => is_built_from(&array.elem, is_leaf),
        Type::Tuple(tuple) => tuple.elems.iter().all(|part| is_built_from(part, is_leaf)),
        Type::Path(path) => {
            let name = last_name(&path.path);
            let arguments: Vec<_> = type_arguments(&path.path).collect();
            if arguments.is_empty() {
                return is_leaf(&name);
            }
            CONTAINERS.contains(&name.as_str())
                && arguments
                    .iter()
                    .all(|argument| is_built_from(argument, is_leaf))
        }
        _ => false,
    }
}

/// The user's own types inside references, slices, arrays, tuples, `Vec`s and options.
pub fn named_parts(ty: &Type) -> Vec<&Type> {
    match (bare(ty), Kind::of(ty)) {
        (Type::Reference(reference), _) => named_parts(&reference.elem),
        (Type::Slice(slice), _) => named_parts(&slice.elem),
        (Type::Array(array), _) => named_parts(&array.elem),
        (Type::Tuple(tuple), _) => tuple.elems.iter().flat_map(named_parts).collect(),
        (Type::Path(_), Kind::Named) => vec![ty],
        (Type::Path(path), _) => type_arguments(&path.path)
            .take(1)
            .flat_map(named_parts)
            .collect(),
        _ => Vec::new(),
    }
}

/// `ty` without parentheses or the invisible groups of `macro_rules`.
pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Paren(inner) => bare(&inner.elem),
        Type::Group(inner) => bare(&inner.elem),
        _ => ty,
    }
}

pub fn last_name(path: &Path) -> String {
    path.segments
        .last()
        .map(|segment| segment.ident.to_string())
        .unwrap_or_default()
}

/// The segment before the last: the module or the type that the item belongs to.
pub fn owner_name(path: &Path) -> String {
    let owner = path.segments.iter().nth_back(1);
    owner
        .map(|segment| segment.ident.to_string())
        .unwrap_or_default()
}

/// `path` without its last segment.
pub fn owner(path: &Path) -> Path {
    let segments = path
        .segments
        .iter()
        .take(path.segments.len().saturating_sub(1));
    Path {
        leading_colon: path.leading_colon,
        segments: segments.cloned().collect(),
    }
}

/// By Rust's conventions, a type, a variant or a constant, and not a variable or a function.
pub fn is_capitalised(name: &str) -> bool {
    name.trim_start_matches('_').starts_with(char::is_uppercase)
}

pub fn type_arguments(path: &Path) -> impl Iterator<Item = &Type> {
    let arguments = path
        .segments
        .last()
        .and_then(|segment| match &segment.arguments {
            PathArguments::AngleBracketed(arguments) => Some(&arguments.args),
            _ => None,
        });
    arguments
        .into_iter()
        .flatten()
        .filter_map(|argument| match argument {
            GenericArgument::Type(ty) => Some(ty),
            _ => None,
        })
}

/// Whether any token of `syntax`, at any depth, passes `test`.
pub fn any_token(syntax: &impl ToTokens, test: &mut impl FnMut(&TokenTree) -> bool) -> bool {
    syntax
        .to_token_stream()
        .into_iter()
        .any(|token| match &token {
            TokenTree::Group(group) => any_token(&group.stream(), test),
            _ => test(&token),
        })
}

pub fn names(syntax: &impl ToTokens, name: &str) -> bool {
    any_token(
        syntax,
        &mut |token| matches!(token, TokenTree::Ident(ident) if ident == name),
    )
}

/// Whether `ty` has a reference in it, other than one to text.
pub fn has_reference(ty: &Type) -> bool {
    any_token(ty, &mut |token| token.to_string() == "&") && !names(ty, "str")
}

/// `tokens` with each token that is not a group passed through `change`.
pub fn map_tokens(tokens: TokenStream, change: &impl Fn(TokenTree) -> TokenStream) -> TokenStream {
    let changed = tokens.into_iter().map(|token| match token {
        TokenTree::Group(group) => {
            let stream = map_tokens(group.stream(), change);
            let mut changed = proc_macro2::Group::new(group.delimiter(), stream);
            changed.set_span(group.span());
            changed.into_token_stream()
        }
        other => change(other),
    });
    changed.collect()
}
