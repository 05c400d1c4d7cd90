use std::f64::consts::PI;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use adjoint::{Differentiable, adjoint};

against_differences! {
    orbit at [1.0, 0.1, 0.9, 0.3];
    predator_prey at [1.1, 0.4, 0.1];
    heat_plate at [0.2, 1.0];
    projectile_range at [0.7, 12.0, 0.02];
    filter_gain at [0.6, 0.3, 1.2];
    kalman_track at [0.1, 0.5];
    robot_arm at [0.3, -0.6, 1.1];
    lennard_jones at [0.0, 1.1, 2.3, 5.9];
}

#[derive(Clone, Copy, Differentiable)]
struct Vec2 {
    x: f64,
    y: f64,
}

#[adjoint]
impl Vec2 {
    const ZERO: Self = Self { x: 0.0, y: 0.0 };

    fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    fn abs(self) -> f64 {
        (self * self).sqrt()
    }
}

#[adjoint]
impl Add for Vec2 {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

#[adjoint]
impl Sub<&Vec2> for &Vec2 {
    type Output = Vec2;
    fn sub(self, other: &Vec2) -> Vec2 {
        *self + -*other
    }
}

#[adjoint]
impl Neg for Vec2 {
    type Output = Vec2;
    fn neg(self) -> Self::Output {
        -1.0 * self
    }
}

#[adjoint]
impl Mul<Vec2> for f64 {
    type Output = Vec2;
    fn mul(self, v: Vec2) -> Vec2 {
        Vec2 {
            x: self * v.x,
            y: self * v.y,
        }
    }
}

#[adjoint]
impl Mul for Vec2 {
    type Output = f64;
    fn mul(self, other: Vec2) -> f64 {
        self.x * other.x + self.y * other.y
    }
}

#[adjoint]
impl AddAssign for Vec2 {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

#[derive(Differentiable)]
struct Body {
    position: Vec2,
    velocity: Vec2,
}

#[adjoint]
fn orbit(x: &[f64]) -> f64 {
    let mut body = Body {
        position: Vec2::new(x[0], x[1]),
        velocity: Vec2 {
            y: x[2],
            ..Vec2::ZERO
        },
    };
    let sun = Vec2::new(0.0, x[3]);
    for _ in 0..5 {
        let (position, centre) = (&body.position, &sun);
        let offset: Vec2 = position - centre;
        body.velocity += -0.1 / offset.abs().powi(3) * offset;
        body.position += 0.1 * body.velocity;
    }
    body.position * body.velocity
}

#[adjoint]
fn runge_kutta<F>(mut slope: F, y: &mut [f64], h: f64)
where
    F: FnMut(&[f64], &mut [f64]),
{
    let mut k = [(); 4].map(|()| vec![0.0; y.len()]);
    let mut probe = y.to_vec();
    for (stage, reach) in [0.5, 0.5, 1.0, 0.0].into_iter().enumerate() {
        slope(&probe, &mut k[stage]);
        for i in 0..y.len() {
            probe[i] = y[i] + reach * h * k[stage][i];
        }
    }
    for (i, y) in y.iter_mut().enumerate() {
        *y += h / 6.0 * (k[0][i] + 2.0 * (k[1][i] + k[2][i]) + k[3][i]);
    }
}

#[adjoint]
fn predator_prey(x: &[f64]) -> f64 {
    let mut y = [2.0, 1.0];
    let mut eaten = 0.0;
    for _ in 0..3 {
        runge_kutta(
            |y, dy| {
                dy[0] = x[0] * y[0] - x[1] * y[0] * y[1];
                dy[1] = x[2] * y[0] * y[1] - 0.4 * y[1];
                eaten += x[1] * y[0] * y[1];
            },
            &mut y,
            0.1,
        );
    }
    y[0] * y[1] + eaten
}

#[adjoint]
fn heat_plate(x: &[f64]) -> f64 {
    let n = 4;
    let mut now = vec![0.0; n * n];
    now[..n].fill(x[1]);
    let mut next = now.clone();
    for _ in 0..3 {
        for (i, j) in (1..n - 1).flat_map(|i| (1..n - 1).map(move |j| (i, j))) {
            let at = i * n + j;
            next[at] = now[at]
                + x[0] * (now[at - 1] + now[at + 1] + now[at - n] + now[at + n] - 4.0 * now[at]);
        }
        std::mem::swap(&mut now, &mut next);
    }
    now.iter().step_by(3).map(|u| u * u).sum()
}

#[adjoint]
fn projectile_range(x: &[f64]) -> f64 {
    let (sin, cos) = x[0].sin_cos();
    let (mut vx, mut vy) = (x[1] * cos, x[1] * sin);
    let (mut distance, mut height) = (0.0, 0.0);
    while height >= 0.0 {
        let drag = x[2] * vx.hypot(vy);
        vx -= 0.1 * drag * vx;
        vy -= 0.1 * (drag * vy + 9.81);
        distance += 0.1 * vx;
        height += 0.1 * vy;
    }
    distance - height * vx / vy
}

#[derive(Clone, Copy, Differentiable)]
struct Phasor(f64, f64);

#[adjoint]
impl Mul for Phasor {
    type Output = Phasor;
    fn mul(self, Phasor(c, d): Phasor) -> Phasor {
        let Phasor(a, b) = self;
        Phasor(a * c - b * d, a * d + b * c)
    }
}

#[adjoint]
fn filter_gain(x: &[f64]) -> f64 {
    let turn = Phasor((x[2] / PI).cos(), -(x[2] / PI).sin());
    let mut response = Phasor(1.0, 0.0);
    for tap in &x[..2] {
        response = response * turn;
        response.0 += tap;
    }
    10.0 * (response.0.powi(2) + response.1.powi(2)).log10()
        + response.1.atan2(response.0).to_degrees()
}

#[adjoint]
fn kalman_track(x: &[f64]) -> f64 {
    let readings = [Some(1.0), None, Some(1.4), Some(0.9)];
    let (mut mean, mut variance, mut surprise) = (0.0, 1.0, 0.0);
    for reading in readings {
        variance += x[0];
        let Some(reading) = reading else { continue };
        let gain = variance / (variance + x[1]);
        surprise += f64::powi(reading - mean, 2) / (variance + x[1]);
        mean += gain * (reading - mean);
        variance *= 1.0 - gain;
    }
    surprise
}

type Angle = f64;

#[adjoint]
fn wrapped(angle: Angle) -> Angle {
    angle.rem_euclid(2.0 * PI).clamp(0.1, 6.0) + angle.sin()
}

#[adjoint]
fn robot_arm(joints: &[f64]) -> f64 {
    let (_, x, y, count) =
        joints
            .iter()
            .fold((0.0, 0.0, 0.0, 0), |(heading, x, y, count), joint| {
                let heading: f64 = heading + wrapped(*joint);
                (heading, x + heading.cos(), y + heading.sin(), count + 1)
            });
    (x * x + y * y) / f64::from(count)
}

#[adjoint]
fn lennard_jones(x: &[f64]) -> f64 {
    x.iter()
        .enumerate()
        .flat_map(|(i, a)| x[i + 1..].iter().map(move |b| (a - b).abs()))
        .filter(|&r| r < 3.0)
        .map(|r| 4.0 * (r.powi(-12) - r.powi(-6)))
        .sum()
}
