//! A stack of frames of one type, with room for a whole loop's frames taken at once.

/// `top` never exceeds the length of `items`, which stay initialised above it.
#[derive(Default)]
pub struct Pile<T> {
    items: Vec<T>,
    top: usize,
}

impl<T: Copy + Default> Pile<T> {
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, frame: [T; N]) {
        self.reserve(1)[0] = frame;
    }

    #[inline(always)]
    pub fn pop<const N: usize>(&mut self) -> [T; N] {
        self.release(1)[0]
    }

    /// Room for all the frames of a loop.
    #[inline(always)]
    pub fn reserve<const N: usize>(&mut self, count: usize) -> &mut [[T; N]] {
        let (start, needed) = (self.top, count.saturating_mul(N));
        if self.items.len() - start < needed {
            self.grow(needed);
        }
        self.top = start + needed;
        // SAFETY: `count * N` items from `start` on are initialised, as was just ensured, and arrays
        // have no padding. Slicing would check that three more times on the hottest path there is.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_mut_ptr().add(start).cast(), count) }
    }

    /// The frames that [`Pile::reserve`] made room for.
    #[inline(always)]
    pub fn release<const N: usize>(&mut self, count: usize) -> &[[T; N]] {
        let start = self.top.checked_sub(count.saturating_mul(N));
        self.top = start.expect("a reverse sweep needs the records of its forward sweep");
        // SAFETY: these `count * N` items were below the old `top`, so they lie within `items`.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr().add(self.top).cast(), count) }
    }

    #[inline(always)]
    pub(crate) fn height(&self) -> usize {
        self.top
    }

    /// Goes back to an earlier height. Popping leaves the frames intact, so they can be read again.
    #[inline(always)]
    pub(crate) fn rewind(&mut self, height: usize) {
        self.top = height.min(self.items.len());
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, needed: usize) {
        // Only a little beyond the need: the `Vec` doubles by itself, without touching the rest.
        let len = (self.top + self.top / 8 + 32).saturating_add(needed);
        self.items.resize(len, T::default());
    }
}
