//! The chunks of a RIFF or IFF file, found even where its sizes are wrong.

use super::error::{AudioError, CUT_HEADER};

/// No real file has more, and a damaged one must not fill the memory with them.
const MOST_CHUNKS: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    Little,
    Big,
}

/// Part of a header, with the order of the bytes in its numbers.
#[derive(Clone, Copy)]
pub struct Fields<'a>(pub &'a [u8], pub Order);

impl Fields<'_> {
    /// The unsigned number of `width` bytes at an offset.
    pub fn get(self, at: usize, width: usize) -> Option<u64> {
        let (bytes, push) =
            (self.0.get(at..)?.get(..width)?, |high, low: &u8| high << 8 | u64::from(*low));
        Some(match self.1 {
            Order::Big => bytes.iter().fold(0, push),
            Order::Little => bytes.iter().rev().fold(0, push),
        })
    }

    pub fn need(self, at: usize, width: usize) -> Result<u64, AudioError> {
        self.get(at, width).ok_or(CUT_HEADER)
    }
}

/// How a format frames its chunks.
#[derive(Clone, Copy)]
pub struct Framing {
    pub order: Order,
    /// The offset of the first chunk.
    pub first: usize,
    pub id_bytes: usize,
    pub size_bytes: usize,
    /// Whether a size includes the id and the size themselves.
    pub counts_header: bool,
    /// A chunk is padded to a multiple of this.
    pub alignment: usize,
}

pub const IFF: Framing = Framing {
    order: Order::Big,
    first: 12,
    id_bytes: 4,
    size_bytes: 4,
    counts_header: false,
    alignment: 2,
};

#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    id: &'a [u8],
    /// The offset of its body.
    start: usize,
    /// As the file has it, right or wrong.
    pub size: u64,
    /// From its body to the end of the file.
    pub rest: &'a [u8],
}

impl<'a> Chunk<'a> {
    pub fn body(self) -> &'a [u8] {
        &self.rest[..self.size.min(self.rest.len() as u64) as usize]
    }

    fn is_whole(&self) -> bool {
        self.size <= self.rest.len() as u64
    }
}

pub struct Chunks<'a> {
    file: &'a [u8],
    framing: Framing,
    chain: Vec<Chunk<'a>>,
}

impl<'a> Chunks<'a> {
    /// The size that the file gives for itself is so often wrong that it is not read.
    pub fn of(file: &'a [u8], framing: Framing) -> Self {
        let mut chunks = Self { file, framing, chain: Vec::new() };
        let chain = std::iter::successors(chunks.at(framing.first), |chunk| chunks.after(*chunk));
        chunks.chain = chain.take(MOST_CHUNKS).collect();
        chunks
    }

    fn at(&self, at: usize) -> Option<Chunk<'a>> {
        let Framing { order, id_bytes, size_bytes, counts_header, .. } = self.framing;
        let (header, rest) = self.file.get(at..)?.split_at_checked(id_bytes + size_bytes)?;
        let size = Fields(header, order).get(id_bytes, size_bytes)?;
        let size = size.saturating_sub(if counts_header { header.len() as u64 } else { 0 });
        let (id, start) = (&header[..4], at + header.len());
        id.iter().all(|byte| matches!(byte, b' '..=b'~')).then_some(Chunk { id, start, size, rest })
    }

    /// Some writers leave out the padding.
    fn after(&self, chunk: Chunk) -> Option<Chunk<'a>> {
        let size = chunk.is_whole().then_some(chunk.size as usize)?;
        let [padded, bare] = [size.next_multiple_of(self.framing.alignment), size]
            .map(|size| self.at(chunk.start + size));
        padded.filter(Chunk::is_whole).or(bare).or(padded)
    }

    pub fn find(&self, id: &[u8; 4]) -> Option<Chunk<'a>> {
        self.chain.iter().find(|chunk| chunk.id == id).copied()
    }

    pub fn fields(&self, id: &[u8; 4]) -> Option<Fields<'a>> {
        Some(Fields(self.find(id)?.body(), self.framing.order))
    }

    /// A chunk that the file must have is searched for, since a wrong size may have broken the chain.
    /// The id can also be a word in a comment, so a chunk that fits in the file is preferred.
    pub fn search(&self, id: &[u8; 4], missing: &'static str) -> Result<Chunk<'a>, AudioError> {
        let places = || {
            let places = self.file.windows(4).enumerate().filter(|(_, own)| own == id);
            places.filter_map(|(at, _)| self.at(at))
        };
        let found = self.find(id).or_else(|| places().find(Chunk::is_whole));
        found.or_else(|| places().next_back()).ok_or(match self.chain.last() {
            Some(last) if last.is_whole() => AudioError::Damaged(missing),
            _ => CUT_HEADER,
        })
    }

    /// The body of the chunk of samples, and whether the file ends before it does. A recorder that
    /// could not go back to its header leaves the size at nothing, or near the greatest that fits.
    pub fn samples(&self, chunk: Chunk<'a>, empty_size: u64) -> (&'a [u8], bool) {
        let is_last = || self.after(chunk).is_none_or(|next| !next.is_whole());
        match chunk.size {
            size if size <= empty_size && is_last() => (chunk.rest, false),
            size => (chunk.body(), !chunk.is_whole() && size < 0x7F00_0000),
        }
    }
}
