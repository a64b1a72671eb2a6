//! Who modulates whom: the `route` text, and the DX7's 32 algorithms written in it.

pub const OPERATORS: usize = 6;

/// Algorithms that look alike here differ on a DX7 only in where its feedback is.
#[rustfmt::skip]
pub const ALGORITHMS: [&str; 32] = [
    "2>1 6>5>4>3",      "2>1 6>5>4>3",      "3>2>1 6>5>4",      "3>2>1 6>5>4",
    "2>1 4>3 6>5",      "2>1 4>3 6>5",      "2>1 4>3 6>5>3",    "2>1 4>3 6>5>3",
    "2>1 4>3 6>5>3",    "3>2>1 5>4 6>4",    "3>2>1 5>4 6>4",    "2>1 4>3 5>3 6>3",
    "2>1 4>3 5>3 6>3",  "2>1 5>4>3 6>4",    "2>1 5>4>3 6>4",    "2>1 4>3>1 6>5>1",
    "2>1 4>3>1 6>5>1",  "2>1 3>1 6>5>4>1",  "3>2>1 6>4 6>5",    "3>1 3>2 5>4 6>4",
    "3>1 3>2 6>4 6>5",  "2>1 6>3 6>4 6>5",  "1 3>2 6>4 6>5",    "1 2 6>3 6>4 6>5",
    "1 2 3 6>4 6>5",    "1 3>2 5>4 6>4",    "1 3>2 5>4 6>4",    "2>1 5>4>3 6",
    "1 2 4>3 6>5",      "1 2 5>4>3 6",      "1 2 3 4 6>5",      "1 2 3 4 5 6",
];

/// Some of the operators, counted from 0. It iterates from the lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OperatorSet(u8);

impl OperatorSet {
    #[inline]
    pub fn insert(&mut self, op: usize) {
        self.0 |= 1 << op;
    }

    #[inline]
    pub fn has(self, op: usize) -> bool {
        self.0 >> op & 1 == 1
    }

    #[inline]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl Iterator for OperatorSet {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(lowest)
    }
}

impl FromIterator<usize> for OperatorSet {
    #[inline]
    fn from_iter<I: IntoIterator<Item = usize>>(ops: I) -> Self {
        Self(ops.into_iter().fold(0, |bits, op| bits | 1 << op))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Routing {
    pub carriers: OperatorSet,
    /// For each operator, the operators that modulate it.
    pub modulators: [OperatorSet; OPERATORS],
    /// Every operator, each after all that modulate it.
    pub order: [usize; OPERATORS],
    /// The operators that feedback goes through, from the highest, on its way back to its own.
    pub detour: OperatorSet,
}

impl Routing {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut routing = Self::default();
        let (mut named, mut modulating) = (OperatorSet::default(), OperatorSet::default());
        for chain in text.split('>').map(str::trim).collect::<Vec<_>>().join(">").split_whitespace()
        {
            let mut above = None;
            for word in chain.split('>') {
                let op = operator(word)?;
                named.insert(op);
                match above.replace(op) {
                    Some(above) if above == op => {
                        return Err(format!(
                            "operator {word} cannot modulate itself in a route; use op{word}.feedback"
                        ));
                    }
                    Some(above) => {
                        routing.modulators[op].insert(above);
                        modulating.insert(above);
                    }
                    None => {}
                }
            }
        }
        if named.is_empty() {
            return Err("a route needs at least one operator, as in \"1\" or \"2>1\"".into());
        }
        routing.carriers = named.without(modulating);
        routing.sort()?;
        Ok(routing)
    }

    /// Sends the feedback of `op` to the top of the chain above it, and not to `op` itself.
    pub fn close_loop(&mut self, op: usize) {
        let mut above = std::mem::take(&mut self.modulators[op]);
        while let Some(next) = above.next() {
            self.detour.insert(next);
            above = self.modulators[next];
        }
    }

    fn sort(&mut self) -> Result<(), String> {
        let mut waiting = OperatorSet((1 << OPERATORS) - 1);
        for place in 0..OPERATORS {
            let Some(op) = { waiting }.find(|&op| self.modulators[op].and(waiting).is_empty())
            else {
                return Err(format!("the route goes round in a cycle: {}", self.cycle(waiting)));
            };
            self.order[place] = op;
            waiting = waiting.without(OperatorSet(1 << op));
        }
        Ok(())
    }

    /// Writes out one cycle among operators that all wait for one another.
    fn cycle(&self, waiting: OperatorSet) -> String {
        let above = |&op: &usize| self.modulators[op].and(waiting).next();
        // After as many steps as there are operators, the walk is inside the cycle.
        let mut walk = std::iter::successors({ waiting }.next(), above).skip(OPERATORS);
        let first = walk.next().unwrap_or(0);
        let rest = walk.take_while(|&op| op != first).chain([first]);
        rest.fold((first + 1).to_string(), |text, op| format!("{}>{text}", op + 1))
    }
}

fn operator(word: &str) -> Result<usize, String> {
    const QUOTED: usize = 12;
    match word.as_bytes() {
        [digit @ b'1'..=b'6'] => Ok(usize::from(digit - b'1')),
        [] => Err("each `>` in a route needs an operator on both sides, as in \"2>1\"".into()),
        _ => Err(format!(
            "`{}` is not an operator: a route is made of 1 to 6, `>` and spaces, as in \"3>2>1 5>4\"",
            word.chars().take(QUOTED).collect::<String>().escape_debug()
        )),
    }
}
