//! A hash index over items that are numbered 0, 1, 2, ... and stored elsewhere.
//!
//! A large table is bound by cache misses. So a slot is one word, with the id and a few bits of the hash, and
//! callers with many lookups to do can [`IdTable::touch`] a batch first, which lets the misses overlap.

/// How many lookups are worth starting together.
pub const BATCH: usize = 32;

/// FNV-1a, which unlike the standard hashes is the same in every release.
pub fn stable_hash(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// A hash of a sequence of words, which is the same in every release and on every platform.
#[derive(Default)]
pub struct Digest(u64);

impl Digest {
    /// Mixes a word in, by the finaliser of SplitMix64.
    pub fn add(&mut self, word: u64) {
        let mixed = (self.0 ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        self.0 = mixed ^ mixed >> 31;
    }

    pub fn value(&self) -> u64 {
        self.0
    }
}

/// Defines a type for the places in one kind of list, so that no other list can be indexed with it by mistake.
macro_rules! define_id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $visibility struct $name(u32);

        impl $name {
            #[inline]
            pub fn new(index: usize) -> Self {
                $name(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use define_id;

#[derive(Clone, Copy, Debug, Default)]
pub struct Key {
    /// The slot that is tried first.
    home: u32,
    /// The slot from which the search goes on.
    spill: u32,
    tag: u32,
}

impl Key {
    #[inline]
    pub fn new(hash: u64) -> Key {
        let product = u128::from(hash) * 0x9e37_79b9_7f4a_7c15;
        let mixed = (product >> 64) as u64 ^ product as u64;
        let home = (mixed >> 32) as u32;
        Key {
            home,
            spill: home.wrapping_add(1),
            tag: mixed as u32,
        }
    }

    /// The same key with a given first slot. Keys that are met in ascending order then read the table in sequence.
    #[inline]
    pub fn at(self, home: u32) -> Key {
        Key { home, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub struct IdTable {
    /// A power of two of them. 0 is free; any other has its id plus one in the low bits, and a tag above.
    slots: Vec<u32>,
    len: usize,
}

impl IdTable {
    /// Indexes the items with these keys, and has room for `capacity` in all.
    pub fn new(capacity: usize, mut keys: impl Iterator<Item = Key>) -> IdTable {
        let mut table = IdTable {
            slots: vec![
                0;
                (capacity + capacity.div_ceil(2))
                    .max(16)
                    .next_power_of_two()
            ],
            len: 0,
        };
        let mut batch = [Key::default(); BATCH];
        loop {
            let count = batch
                .iter_mut()
                .zip(&mut keys)
                .map(|(slot, key)| *slot = key)
                .count();
            table.touch(&batch[..count]);
            batch[..count].iter().for_each(|&key| table.push(key));
            if count < BATCH {
                return table;
            }
        }
    }

    pub fn has_room(&self, more: usize) -> bool {
        3 * (self.len + more) <= 2 * self.slots.len()
    }

    #[inline]
    fn mask(&self) -> u32 {
        (self.slots.len() as u32).wrapping_sub(1)
    }

    /// Brings the first slot of each key into the cache.
    #[inline]
    pub fn touch(&self, keys: &[Key]) {
        let slot = |key: &Key| {
            self.slots
                .get((key.home & self.mask()) as usize)
                .copied()
                .unwrap_or(0)
        };
        std::hint::black_box(keys.iter().fold(0, |sum, key| sum ^ slot(key)));
    }

    /// The ids that may have this key: all that do, and rarely another.
    #[inline]
    pub fn candidates(&self, key: Key) -> impl Iterator<Item = usize> {
        let (mask, mut at, mut next) = (self.mask(), key.home, key.spill);
        std::iter::from_fn(move || {
            loop {
                let slot = self
                    .slots
                    .get((at & mask) as usize)
                    .copied()
                    .filter(|&slot| slot != 0)?;
                (at, next) = (next, next.wrapping_add(1));
                if (slot ^ key.tag) & !mask == 0 {
                    return Some((slot & mask) as usize - 1);
                }
            }
        })
    }

    /// Adds the next id. There must be room.
    #[inline]
    pub fn push(&mut self, key: Key) {
        self.push_unless(key, |_| false);
    }

    /// As [`IdTable::push`], unless one of the key's candidates `is_same`. False if one is.
    #[inline]
    pub fn push_unless(&mut self, key: Key, is_same: impl Fn(usize) -> bool) -> bool {
        debug_assert!(self.has_room(1));
        let (mask, mut at, mut next) = (self.mask(), key.home, key.spill);
        while let slot @ 1.. = self.slots[(at & mask) as usize] {
            if (slot ^ key.tag) & !mask == 0 && is_same((slot & mask) as usize - 1) {
                return false;
            }
            (at, next) = (next, next.wrapping_add(1));
        }
        self.len += 1;
        self.slots[(at & mask) as usize] = key.tag & !mask | self.len as u32;
        true
    }
}
