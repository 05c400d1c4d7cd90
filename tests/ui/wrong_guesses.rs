//! Where spelling misleads the attribute about a type, rustc refuses the result.

use adjoint::{Differentiable, adjoint};

#[derive(Clone, Copy, Differentiable)]
struct Grid {
    cell: f64,
}

impl Grid {
    fn and_then(self, then: impl Fn(f64) -> Option<f64>) -> Option<f64> {
        then(self.cell)
    }

    fn unwrap(self) -> f64 {
        self.cell
    }
    fn tan(self) -> f64 {
        self.cell
    }
    fn truncate(&mut self, _: usize) {}
}

impl std::ops::Index<usize> for Grid {
    type Output = f64;
    fn index(&self, _: usize) -> &f64 {
        &self.cell
    }
}

impl std::ops::Index<(usize, usize)> for Grid {
    type Output = f64;
    fn index(&self, _: (usize, usize)) -> &f64 {
        &self.cell
    }
}

#[adjoint]
fn not_an_option(grid: Grid) -> f64 {
    grid.unwrap()
}

#[adjoint]
fn not_a_float(grid: Grid) -> f64 {
    grid.tan()
}

#[adjoint]
fn not_a_slice(grid: Grid) -> f64 {
    grid[0]
}

#[adjoint]
fn not_a_matrix(grid: Grid) -> f64 {
    grid[(0, 0)]
}

#[adjoint]
fn not_a_vec(grid: &mut Grid) {
    grid.truncate(0);
}

#[adjoint]
fn not_fallible(grid: Grid) -> f64 {
    grid.and_then(|x| Some(x)).unwrap()
}

fn main() {}
