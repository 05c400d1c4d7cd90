//! The one vocabulary that models and trades share.

/// Something that a trade can look at on a date. Assets and names are counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Observable {
    /// An asset's price.
    Spot(usize),
    /// What one unit paid on the date is worth today, on this path.
    Discount,
    /// The instantaneous variance of a stochastic-volatility model.
    Variance,
    /// The variance of an asset's log price over the step that ends on the date.
    LogVariance(usize),
    /// The mean of an asset's price, or of its logarithm, at the end of that step, given all else
    /// that led there. The model's [`Law`](crate::Law) says which.
    StepMean(usize),
    /// The standard deviation that goes with [`StepMean`](Self::StepMean).
    StepDeviation(usize),
    /// The continuously compounded short rate.
    ShortRate,
    /// The price of a bond that pays one unit at the given time.
    Bond(f64),
    /// The simple forward rate that fixes so many periods later; 0 is the one that fixes on the date.
    Forward(usize),
    /// The price of a bond that pays one unit so many periods later.
    TenorBond(usize),
    /// The price of the accruals of so many periods, each paid at its period's end.
    Annuity(usize),
    /// The time from today until a name defaults.
    DefaultTime(usize),
    /// The share of its debt that a name repays on default.
    Recovery(usize),
    /// The time from today to the date. The engine supplies it.
    Elapsed,
    /// A standard normal that is independent of the path and of other dates. The engine supplies it.
    Noise,
    /// Whatever a user's model and trade agree on.
    Custom(usize),
}

/// An observable and when it is looked at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Observation {
    pub(crate) what: Observable,
    pub(crate) time: f64,
    pub(crate) each_step: bool,
}

impl Observable {
    /// One value, `time` years from today.
    pub fn at(self, time: f64) -> Observation {
        Observation {
            what: self,
            time,
            each_step: false,
        }
    }

    /// One value at the end of each step of the simulation, up to `time`.
    pub fn each_step_until(self, time: f64) -> Observation {
        Observation {
            what: self,
            time,
            each_step: true,
        }
    }

    /// Whether a step that lands on a target holds this still.
    pub(crate) fn is_pinned(self) -> bool {
        matches!(
            self,
            Self::Spot(_) | Self::Forward(0) | Self::DefaultTime(_)
        )
    }

    /// Whether this only scales a payment, and does not move the point where a payoff jumps.
    pub(crate) fn only_scales(self) -> bool {
        matches!(
            self,
            Self::Discount
                | Self::ShortRate
                | Self::TenorBond(1)
                | Self::Recovery(_)
                | Self::Elapsed
                | Self::Noise
        )
    }
}
