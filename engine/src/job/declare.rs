//! The three forms that job data takes, each declared once with its builder and its spelling.

/// A struct whose required fields are the arguments of `new`, and whose optional fields have
/// setters. An optional field reads `name(setter's argument): type = default`.
macro_rules! record {
    (
        $(#[$meta:meta])*
        $name:ident { $(#[doc = $doc:literal] $field:ident($arg:ty): $ty:ty,)* }
        $(optional { $(
            #[doc = $opt_doc:literal] $(#[$opt_meta:meta])*
            $opt:ident($opt_arg:ty): $opt_ty:ty = $default:expr,
        )* })?
    ) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct $name {
            $(#[doc = $doc] pub $field: $ty,)*
            $($(#[doc = $opt_doc] $(#[$opt_meta])* pub $opt: $opt_ty,)*)?
        }

        impl $name {
            /// Takes the required fields, and leaves any others at their defaults.
            pub fn new($($field: $arg),*) -> Self {
                Self { $($field: $field.into(),)* $($($opt: $default,)*)? }
            }

            $($(
                #[doc = $opt_doc]
                #[must_use]
                pub fn $opt(mut self, $opt: $opt_arg) -> Self {
                    self.$opt = $crate::job::declare::Assign::assign($opt);
                    self
                }
            )*)?
        }
    };
}

/// An enum of fixed words.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$variant_meta:meta])* $variant:ident = $word:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        pub enum $name {
            $($(#[$variant_meta])* #[serde(rename = $word)] $variant,)*
        }

        impl $name {
            /// Every value, as a job file spells it.
            pub const NAMES: &[&str] = &[$($word),*];

            /// This value, as a job file spells it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $word,)* }
            }

            /// The value that a job file spells `name`.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($word => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }
    };
}

/// An enum of records, told apart by their `type`.
macro_rules! tagged {
    ($(#[$meta:meta])* $name:ident { $(#[doc = $doc:literal] $variant:ident($ty:ty) = $word:literal,)* }) => {
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        $(#[$meta])*
        #[serde(tag = "type")]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = $doc] #[serde(rename = $word)] $variant($ty),)*
        }

        impl $name {
            /// The `type`, as a job file spells it.
            pub fn name(&self) -> &'static str {
                match self { $(Self::$variant(_) => $word,)* }
            }
        }
    };
}

/// `From` for each variant that is named after the record it holds.
macro_rules! from_records {
    ($name:ident: $($record:ident),*) => {
        $(impl From<$record> for $name {
            fn from(record: $record) -> Self {
                Self::$record(record)
            }
        })*
    };
}

/// Converts a setter's argument to its field, in `Some` if the field is optional.
pub(super) trait Assign<T> {
    fn assign(value: T) -> Self;
}

impl<T: Into<U>, U> Assign<T> for Option<U> {
    fn assign(value: T) -> Self {
        Some(value.into())
    }
}

macro_rules! assign_directly {
    ($($ty:ty),*) => {
        $(impl<T: Into<$ty>> Assign<T> for $ty {
            fn assign(value: T) -> Self {
                value.into()
            }
        })*
    };
}

assign_directly!(
    bool,
    f64,
    u64,
    usize,
    Vec<f64>,
    super::Input,
    super::Average
);
assign_directly!(
    super::Method,
    super::Sampler,
    super::Allocation,
    super::Importance
);

impl<T: IntoIterator<Item: Into<String>>> Assign<T> for Vec<String> {
    fn assign(names: T) -> Self {
        names.into_iter().map(Into::into).collect()
    }
}
