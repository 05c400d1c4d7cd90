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
            // Should growing panic, the pile is left empty.
            self.top = 0;
            let grown = Self::grown(std::mem::take(&mut self.items), start, needed);
            // The placeholder owns nothing, and dropping it would only add code.
            std::mem::forget(std::mem::replace(&mut self.items, grown));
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

    /// [`Pile::reserve`] for frames that are written in parts.
    #[inline(always)]
    pub fn reserve_frames(&mut self, count: usize, width: usize) -> Frames<&mut [T]> {
        let items = match width {
            0 => &mut [],
            _ => self
                .reserve::<1>(count.saturating_mul(width))
                .as_flattened_mut(),
        };
        Frames {
            items,
            count,
            width,
        }
    }

    #[inline(always)]
    pub fn release_frames(&mut self, count: usize, width: usize) -> Frames<&[T]> {
        let items = match width {
            0 => &[],
            _ => self
                .release::<1>(count.saturating_mul(width))
                .as_flattened(),
        };
        Frames {
            items,
            count,
            width,
        }
    }

    /// The items at a start and of a length, wherever the top is.
    #[inline(always)]
    pub fn view(&self, [start, len]: [u64; 2]) -> &[T] {
        &self.items[start as usize..][..len as usize]
    }

    #[inline(always)]
    pub(crate) fn height(&self) -> usize {
        self.top
    }

    /// Goes back to an earlier height. Popping leaves the frames intact, so they can be read again.
    #[inline(always)]
    pub fn rewind(&mut self, height: usize) {
        self.top = height.min(self.items.len());
    }

    /// By value, because a pile whose address escapes cannot keep `top` in a register.
    #[cold]
    #[inline(never)]
    fn grown(mut items: Vec<T>, top: usize, needed: usize) -> Vec<T> {
        // Only a little beyond the need: the `Vec` doubles by itself, without touching the rest.
        items.resize((top + top / 8 + 32).saturating_add(needed), T::default());
        items
    }
}

/// One frame for each trip of a loop. There are `count * width` items.
#[derive(Default)]
pub struct Frames<Items> {
    items: Items,
    count: usize,
    width: usize,
}

impl<Items> Frames<Items> {
    /// Where `N` items of a trip start. The optimiser can prove this check, unlike one on the product.
    #[inline(always)]
    fn position<const N: usize>(&self, trip: usize, offset: usize) -> usize {
        assert!(trip < self.count && N <= self.width && offset <= self.width - N);
        trip * self.width + offset
    }
}

impl<T: Copy> Frames<&mut [T]> {
    #[inline(always)]
    pub fn write<const N: usize>(&mut self, trip: usize, offset: usize, part: [T; N]) {
        let position = self.position::<N>(trip, offset);
        // SAFETY: the `N` items from `position` on lie in one frame, and all frames lie in `items`.
        unsafe { *self.items.as_mut_ptr().add(position).cast() = part }
    }
}

impl<T: Copy> Frames<&[T]> {
    #[inline(always)]
    pub fn read<const N: usize>(&self, trip: usize, offset: usize) -> [T; N] {
        // SAFETY: as for `write`.
        unsafe {
            *self
                .items
                .as_ptr()
                .add(self.position::<N>(trip, offset))
                .cast()
        }
    }
}
