//! Chooses the instruction set at run time.
//!
//! The SIMD types have no public name. Code meets one only as the parameter of [`Kernel::run`],
//! after the processor has been checked, which is what makes their safe methods sound.

use std::fmt;
use std::str::FromStr;
use std::sync::{LazyLock, OnceLock};

use super::Lanes;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use super::simd;

const VARIABLE: &str = "ADJOINT_SIMD";

/// Work that can run in lanes of any width.
pub trait Kernel {
    /// What the work gives.
    type Output;
    /// Does the work in lanes of type `S`. Mark it `#[inline(always)]` if it does arithmetic on
    /// `S` itself: see [`Scalar::enter`](super::Scalar::enter).
    fn run<S: Lanes>(self) -> Self::Output;
}

/// Runs `kernel` at [`Simd::current`].
pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    dispatch_at(Simd::current(), kernel)
}

/// Runs `kernel` at the best level that the processor has, up to `cap`, ignoring `ADJOINT_SIMD`.
pub fn dispatch_at<K: Kernel>(cap: Simd, kernel: K) -> K::Output {
    match cap.or_lower() {
        #[cfg(target_arch = "x86_64")]
        Simd::Avx512 => run::<simd::Avx512Lanes, K>(kernel),
        #[cfg(target_arch = "x86_64")]
        Simd::Avx2 => run::<simd::Avx2Lanes, K>(kernel),
        #[cfg(target_arch = "aarch64")]
        Simd::Neon => run::<simd::NeonLanes, K>(kernel),
        _ => run::<f64, K>(kernel),
    }
}

/// Whether [`Simd::current`] includes AVX2 and FMA. It is cheap enough to ask for every gradient.
#[inline(always)]
pub(crate) fn has_avx2() -> bool {
    static ANSWER: LazyLock<bool> = LazyLock::new(|| Simd::current() >= Simd::Avx2);
    cfg!(target_arch = "x86_64") && *ANSWER
}

fn run<S: Lanes, K: Kernel>(kernel: K) -> K::Output {
    S::enter(
        #[inline(always)]
        || kernel.run::<S>(),
    )
}

/// An instruction set, ordered by the width of its registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Simd {
    /// Plain `f64`, on any processor.
    Scalar,
    /// NEON on 64-bit Arm, four lanes.
    Neon,
    /// AVX2 with FMA, eight lanes.
    Avx2,
    /// AVX-512, eight lanes.
    Avx512,
}

impl Simd {
    const ALL: [Self; 4] = [Self::Scalar, Self::Neon, Self::Avx2, Self::Avx512];

    /// The name that `ADJOINT_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Neon => "neon",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// The levels that this processor has, narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|level| level.is_available())
    }

    /// The best level that the processor has, capped by `ADJOINT_SIMD`, which is read once.
    pub fn from_env() -> Result<Self, SimdError> {
        static LEVEL: OnceLock<Result<Simd, SimdError>> = OnceLock::new();
        let read = || match std::env::var_os(VARIABLE) {
            Some(name) if !name.is_empty() => name.to_string_lossy().parse().map(Self::or_lower),
            _ => Ok(Self::Avx512.or_lower()),
        };
        LEVEL.get_or_init(read).clone()
    }

    /// [`Simd::from_env`], with a value that it refuses taken as no cap.
    pub fn current() -> Self {
        Self::from_env().unwrap_or_else(|_| Self::Avx512.or_lower())
    }

    fn or_lower(self) -> Self {
        Self::available()
            .filter(|level| *level <= self)
            .last()
            .unwrap_or(Self::Scalar)
    }

    fn is_available(self) -> bool {
        match self {
            Self::Scalar => true,
            Self::Neon => cfg!(all(target_arch = "aarch64", target_feature = "neon")),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                Self::Avx2.is_available()
                    && is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512dq")
                    && is_x86_feature_detected!("avx512vl")
            }
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
        }
    }
}

impl fmt::Display for Simd {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Simd {
    type Err = SimdError;

    fn from_str(name: &str) -> Result<Self, SimdError> {
        let named = |level: &Self| level.name().eq_ignore_ascii_case(name.trim());
        Self::ALL
            .into_iter()
            .find(named)
            .ok_or_else(|| SimdError(name.to_owned()))
    }
}

/// A name that is not that of a [`Simd`] level.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SimdError(String);

impl fmt::Display for SimdError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "unknown SIMD level `{}`: {VARIABLE} takes scalar, avx2, avx512 or neon",
            self.0
        )
    }
}

impl std::error::Error for SimdError {}
