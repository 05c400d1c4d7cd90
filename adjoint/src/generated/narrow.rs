//! Look-ups in lanes: the first live lane answers, and those that disagree wait for a later turn.

use super::{Mask, Scalar, Stack};

impl<S: Scalar> Stack<S> {
    /// [`Stack::agree`], but lanes that disagree stop being live.
    #[doc(hidden)]
    #[inline(always)]
    pub fn narrow_agree(&mut self, mask: S::Mask) -> bool {
        let answer = mask.to_bits() >> self.first_live() & 1 == 1;
        self.live
            .set(self.live() & if answer { mask } else { !mask });
        answer
    }

    /// [`Stack::common`], but lanes that disagree stop being live.
    #[doc(hidden)]
    #[inline(always)]
    pub fn narrow_common<T: PartialEq>(&mut self, value: impl Fn(usize) -> T) -> T {
        let (answer, mut live) = (value(self.first_live()), self.live().to_bits());
        let mut others = live & (live - 1);
        while others != 0 {
            let lane = others.trailing_zeros();
            live ^= u64::from(value(lane as usize) != answer) << lane;
            others &= others - 1;
        }
        self.live.set(Mask::from_bits(live));
        answer
    }
}
