//! Stand-ins for nalgebra's constructors. One name takes different arguments for different types,
//! so there is a trait for each list of arguments.

use nalgebra::{Const, DMatrix, Dyn, SMatrix};

use super::rearrange::{ByColumns, ByRows, Repeat, RepeatOnDiagonal};
use super::rule::apply;
use super::twin::{Dense, HeapMatrix};
use crate::adjoint;

type Pair = [usize; 2];
/// A size that the attribute takes for active. A call with only passive arguments would leave lanes.
type Size = usize;

/// The constructors that are told each size that the type leaves open.
macro_rules! from_sizes {
    ($name:ident($($size:ident),*) for [$($generics:tt)*] $type:ty = $rows:tt by $columns:tt) => {
        #[adjoint]
        pub trait $name: Dense {
            fn from_element($($size: usize,)* entry: f64) -> Self;
            fn repeat($($size: usize,)* entry: f64) -> Self;
            fn from_diagonal_element($($size: usize,)* entry: f64) -> Self;
            fn from_fn($($size: usize,)* f: impl FnMut(usize, usize) -> f64) -> Self;
            fn zeros($($size: Size),*) -> Self;
            fn identity($($size: Size),*) -> Self;
        }

        #[adjoint]
        impl<$($generics)*> $name for $type {
            fn from_element($($size: usize,)* entry: f64) -> Self {
                apply::<Repeat, f64, Pair, Self>(&entry, &[$rows, $columns])
            }

            fn repeat($($size: usize,)* entry: f64) -> Self {
                apply::<Repeat, f64, Pair, Self>(&entry, &[$rows, $columns])
            }

            fn from_diagonal_element($($size: usize,)* entry: f64) -> Self {
                apply::<RepeatOnDiagonal, f64, Pair, Self>(&entry, &[$rows, $columns])
            }

            fn from_fn($($size: usize,)* mut f: impl FnMut(usize, usize) -> f64) -> Self {
                let mut entries: Vec<f64> = Vec::with_capacity($rows * $columns);
                for j in 0..$columns {
                    for i in 0..$rows {
                        entries.push(f(i, j));
                    }
                }
                apply::<ByColumns, Vec<f64>, Pair, Self>(&entries, &[$rows, $columns])
            }

            fn zeros($($size: Size),*) -> Self {
                apply::<Repeat, f64, Pair, Self>(&0.0, &[$rows, $columns])
            }

            fn identity($($size: Size),*) -> Self {
                apply::<RepeatOnDiagonal, f64, Pair, Self>(&1.0, &[$rows, $columns])
            }
        }
    };
}
from_sizes!(FromNoSize() for [const R: usize, const C: usize] SMatrix<f64, R, C> = R by C);
from_sizes!(FromRowCount(rows) for [const C: usize] HeapMatrix<f64, Dyn, Const<C>> = rows by C);
from_sizes!(FromColumnCount(columns) for [const R: usize] HeapMatrix<f64, Const<R>, Dyn> = R by columns);
from_sizes!(FromShape(rows, columns) for [] DMatrix<f64> = rows by columns);

/// The constructors that work out one open size from the length of their data.
macro_rules! from_data {
    ($name:ident($($size:ident),*) for [$($generics:tt)*] $type:ty, |$data:ident| $shape:expr) => {
        #[adjoint]
        pub trait $name: Dense {
            fn from_vec($($size: usize,)* $data: Vec<f64>) -> Self;
            fn from_column_slice($($size: usize,)* $data: &[f64]) -> Self;
            fn from_row_slice($($size: usize,)* $data: &[f64]) -> Self;
        }

        #[adjoint]
        impl<$($generics)*> $name for $type {
            fn from_vec($($size: usize,)* $data: Vec<f64>) -> Self {
                apply::<ByColumns, Vec<f64>, Pair, Self>(&$data, &$shape)
            }

            fn from_column_slice($($size: usize,)* $data: &[f64]) -> Self {
                apply::<ByColumns, Vec<f64>, Pair, Self>(&$data.to_vec(), &$shape)
            }

            fn from_row_slice($($size: usize,)* $data: &[f64]) -> Self {
                apply::<ByRows, Vec<f64>, Pair, Self>(&$data.to_vec(), &$shape)
            }
        }
    };
}
from_data!(FixedFromData() for [const R: usize, const C: usize] SMatrix<f64, R, C>, |data| [R, C]);
from_data!(RowsFromData() for [const C: usize] HeapMatrix<f64, Dyn, Const<C>>, |data| [data.len() / C, C]);
from_data!(ColumnsFromData() for [const R: usize] HeapMatrix<f64, Const<R>, Dyn>, |data| [R, data.len() / R]);
from_data!(ShapeFromData(rows, columns) for [] DMatrix<f64>, |data| [rows, columns]);

/// `new`, which takes the entries row by row.
macro_rules! from_entries {
    ($name:ident[$len:literal]($($entry:ident)*) for $($rows:literal by $columns:literal),*) => {
        #[adjoint]
        pub trait $name: Dense {
            const SHAPE: Pair;

            #[allow(clippy::too_many_arguments)]
            fn new($($entry: f64),*) -> Self {
                apply::<ByRows, [f64; $len], Pair, Self>(&[$($entry),*], &Self::SHAPE)
            }
        }

        $(
            #[adjoint]
            impl $name for SMatrix<f64, $rows, $columns> {
                const SHAPE: Pair = [$rows, $columns];
            }
        )*
    };
}
from_entries!(FromOne[1](a) for 1 by 1);
from_entries!(FromTwo[2](a b) for 2 by 1, 1 by 2);
from_entries!(FromThree[3](a b c) for 3 by 1, 1 by 3);
from_entries!(FromFour[4](a b c d) for 4 by 1, 1 by 4, 2 by 2);
from_entries!(FromFive[5](a b c d e) for 5 by 1, 1 by 5);
from_entries!(FromSix[6](a b c d e f) for 6 by 1, 1 by 6, 2 by 3, 3 by 2);
from_entries!(FromNine[9](a b c d e f g h i) for 3 by 3);
from_entries!(FromSixteen[16](a b c d e f g h i j k l m n o p) for 4 by 4);
