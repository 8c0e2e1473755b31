use std::fmt;

/// What the runs say about a [`Claim`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The inequality is true in every case.
    Holds,
    /// It is true in at least half of the cases.
    HoldsInPart,
    /// It is true in fewer than half.
    DoesNotHold,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::HoldsInPart => "holds in part",
            Self::DoesNotHold => "does not hold",
        })
    }
}

/// Something that a paper says, tested as an inequality in one or more cases.
#[derive(Clone, Debug)]
pub struct Claim {
    statement: String,
    pub(super) inequality: String,
    pub(super) evidence: String,
    passed: usize,
    cases: usize,
}

impl Claim {
    pub(crate) fn new(
        statement: &str,
        inequality: &str,
        outcomes: impl IntoIterator<Item = bool>,
    ) -> Self {
        let outcomes: Vec<bool> = outcomes.into_iter().collect();
        assert!(!outcomes.is_empty(), "the claim `{statement}` has no cases");
        Self {
            statement: statement.to_owned(),
            inequality: inequality.to_owned(),
            evidence: String::new(),
            passed: outcomes.iter().filter(|&&passed| passed).count(),
            cases: outcomes.len(),
        }
    }

    /// Adds the measured numbers that decide it.
    pub(crate) fn found(self, evidence: String) -> Self {
        Self { evidence, ..self }
    }

    /// The claim, in our words.
    pub fn statement(&self) -> &str {
        &self.statement
    }

    /// In how many cases the inequality is true.
    pub fn passed(&self) -> usize {
        self.passed
    }

    /// In how many cases it was evaluated.
    pub fn cases(&self) -> usize {
        self.cases
    }

    /// Whether it holds.
    pub fn verdict(&self) -> Verdict {
        if self.passed == self.cases {
            Verdict::Holds
        } else if 2 * self.passed >= self.cases {
            Verdict::HoldsInPart
        } else {
            Verdict::DoesNotHold
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Claim, Verdict};

    #[test]
    fn the_verdict_follows_the_share_of_cases() {
        let verdict = |passed: usize| Claim::new("", "", (0..4).map(|i| i < passed)).verdict();
        assert_eq!([0, 1].map(verdict), [Verdict::DoesNotHold; 2]);
        assert_eq!([2, 3].map(verdict), [Verdict::HoldsInPart; 2]);
        assert_eq!(verdict(4), Verdict::Holds);
    }
}
