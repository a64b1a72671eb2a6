//! Names, which are the same in any letter case.

/// A name as a number, which the audio thread can copy and compare. Random choices are seeded
/// with it, so how it is computed is part of the song format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u64);

impl Id {
    /// Not the hash of `master`, which a track called `maſter` would share.
    pub const MASTER: Self = Self(0);

    /// 64-bit FNV-1a over the UTF-8 of the name in lower case.
    pub fn of(name: &str) -> Self {
        let mut hash = 0xCBF2_9CE4_8422_2325_u64;
        // By way of upper case, so that `ß` meets `SS` and a final `ς` meets `Σ`.
        for letter in name.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase) {
            for byte in letter.encode_utf8(&mut [0; 4]).bytes() {
                hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01B3);
            }
        }
        Self(hash)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    /// As spelled where it is defined.
    pub text: String,
    pub id: Id,
}

impl Name {
    pub fn master() -> Self {
        Self { text: "master".into(), id: Id::MASTER }
    }

    pub fn new(text: &str) -> Self {
        Self { text: text.into(), id: Id::of(text) }
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&self.text)
    }
}
